// The T and H modes of ETC2, where any texel may take either of two base colours. In the H mode both come
// brighter and darker by a distance. In the T mode the first stands alone, and the second also comes as it
// is. Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_ETC_TWO_COLORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ETC_TWO_COLORS_INL_H_
#undef TEXELKIT_BLOCKS_ETC_TWO_COLORS_INL_H_
#else
#define TEXELKIT_BLOCKS_ETC_TWO_COLORS_INL_H_
#endif

#include "blocks/etc/palette-inl.h"
#include "blocks/fit/principal_axis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::etc_fit {

struct TwoColorSearch {
  int partitions;  // by hue, then by the whole colour, then by hue and some brightness
  int refits;
  int polish;  // rounds of changing one code by one
  float hope;  // a block is polished if its error is below this many times that of the other modes
};

constexpr Grid kPairGrid(4);

HWY_INLINE V distanceOf(V table) {
  return lookUp(table, [](int i) { return etc::kDistances[i]; });
}

HWY_INLINE V nearestDistance(V wanted) {
  V table = zero();
  for (int i = 1; i < 8; ++i) {
    replace(wanted + wanted > number(etc::kDistances[i - 1] + etc::kDistances[i]), table, number(i));
  }
  return table;
}

// An H block has no room for its distance's lowest bit, which the order of its colours stands for.
HWY_INLINE Mask isMisordered(const Encoding& pair) {
  const Rgb places{{splat(256), splat(16), splat(1)}};
  const Mask descending = dot(pair.colors[0], places) >= dot(pair.colors[1], places);
  const V half = pair.tables[0] * splat(0.5f);
  return hn::And(pair.mode == number(Mode::H), hn::Xor(descending, hn::Floor(half) < half));
}

HWY_INLINE void putInOrder(Encoding& pair) {
  const Mask swaps = isMisordered(pair);
  const Rgb first = pair.colors[0];
  replace(swaps, pair.colors[0], pair.colors[1]);
  replace(swaps, pair.colors[1], first);
}

HWY_INLINE Palette pairPalette(const Encoding& pair, Mask holes) {
  const Mask isH = pair.mode == number(Mode::H);
  const V distance = distanceOf(pair.tables[0]);
  const Rgb first = widen(pair.colors[0], kPairGrid);
  const Rgb second = widen(pair.colors[1], kPairGrid);
  Rgb colors[4] = {shade(first, hn::IfThenElseZero(isH, distance)), shade(second, distance), second,
                   shade(second, hn::Neg(distance))};
  replace(isH, colors[2], colors[1]);
  replace(isH, colors[1], shade(first, hn::Neg(distance)));
  replace(holes, colors[2], colors[0]);
  Palette palette;
  for (int index = 0; index < 4; ++index) palette.set(index, colors[index]);
  return palette;
}

// Equal colours have no order, so they cannot have every distance.
HWY_INLINE V unlessMisordered(const Encoding& pair, V error) {
  return hn::IfThenElse(isMisordered(pair), splat(kWorst), error);
}

inline HWY_NOINLINE void attemptPair(const Block& block, Encoding pair, Encoding& best) {
  putInOrder(pair);
  pair.error = unlessMisordered(pair, pairPalette(pair, block.holes).errorOf(block));
  best.consider(pair);
}

// What the texels of one base colour add up to. A sign says whether a texel takes it brighter or darker.
struct Cluster {
  HWY_INLINE void add(const Rgb& color, V weight, V sign) {
    const V signedWeight = sign * weight;
    count += weight;
    signs += signedWeight;
    shaded = hn::MulAdd(signedWeight, sign, shaded);
    contrast = hn::MulAdd(signedWeight, sumOf(color), contrast);
    for (int c = 0; c < 3; ++c) sum[c] = hn::MulAdd(color[c], weight, sum[c]);
  }

  V count;
  V signs;
  V shaded;
  V contrast;
  Rgb sum;
};

HWY_INLINE Cluster noCluster() { return {zero(), zero(), zero(), zero(), grey(zero())}; }

// The distance and the colours with the least squared error.
HWY_INLINE void solvePair(const Cluster (&clusters)[2], Encoding& pair) {
  V shares[2];
  V covariance = zero();
  V variance = zero();
  for (int i = 0; i < 2; ++i) {
    const Cluster& cluster = clusters[i];
    shares[i] = splat(1) / hn::Max(cluster.count, splat(1));
    covariance += cluster.contrast - cluster.signs * shares[i] * sumOf(cluster.sum);
    variance += cluster.shaded - square(cluster.signs) * shares[i];
  }
  const Mask known = variance > splat(0.01f);
  replace(known, pair.tables[0], nearestDistance(covariance / hn::Max(variance * splat(3), splat(0.01f))));
  const V distance = distanceOf(pair.tables[0]);
  for (int i = 0; i < 2; ++i) {
    for (int c = 0; c < 3; ++c) {
      const V value = (clusters[i].sum[c] - clusters[i].signs * distance) * shares[i];
      replace(clusters[i].count > zero(), pair.colors[i][c], kPairGrid.nearest(value));
    }
  }
}

// Measures a pair, and then fits it to what the texels chose.
inline HWY_NOINLINE void refitPair(const Block& block, bool isH, Encoding& pair, Encoding& best) {
  // The sign, plus 4 for the second colour.
  const V labels[4] = {splat(isH ? 1 : 0), splat(isH ? -1 : 5), splat(isH ? 5 : 4), splat(3)};
  putInOrder(pair);
  const Palette palette = pairPalette(pair, block.holes);
  Cluster clusters[2] = {noCluster(), noCluster()};
  V error = block.energy;
  for (const auto& [color, weight] : block.texels) {
    const auto [label, cost] = palette.pick(color, labels);
    error = hn::MulAdd(cost, weight, error);
    const Mask second = label > splat(2);
    clusters[0].add(color, hn::IfThenZeroElse(second, weight), label);
    clusters[1].add(color, hn::IfThenElseZero(second, weight), label - splat(4));
  }
  pair.error = unlessMisordered(pair, error);
  best.consider(pair);
  solvePair(clusters, pair);
}

// Two sets of texels, each with its mean and with how far their brightness is from it on average.
struct Partition {
  Rgb means[2];
  V spreads[2];
};

// Cuts the block across the direction in which it varies most, once `dimming` of its brightness is taken out.
inline HWY_NOINLINE Partition partitionOf(const Block& block, float dimming) {
  Plane centered[3];
  for (int i = 0; i < 16; ++i) {
    const auto& [color, weight] = block.texels[i];
    const V brightness = (sumOf(color) - sumOf(block.mean)) * splat(dimming / 3);
    for (int c = 0; c < 3; ++c) centered[c][i] = (color[c] - block.mean[c] - brightness) * weight;
  }
  const Plane places = placesAlongAxis(centered);
  Partition partition;
  for (int side = 0; side < 2; ++side) {
    Plane weights;
    Cluster cluster = noCluster();
    for (int i = 0; i < 16; ++i) {
      weights[i] = hn::IfThenElseZero(side == 0 ? places[i] < splat(0.5f) : places[i] >= splat(0.5f),
                                      block.texels[i].weight);
      cluster.add(block.texels[i].color, weights[i], zero());
    }
    const V share = splat(1) / hn::Max(cluster.count, splat(1));
    for (int c = 0; c < 3; ++c) partition.means[side][c] = cluster.sum[c] * share;
    V spread = zero();
    for (int i = 0; i < 16; ++i) {
      spread = hn::MulAdd(hn::Abs(sumOf(block.texels[i].color) - sumOf(partition.means[side])), weights[i],
                          spread);
    }
    partition.spreads[side] = spread * share * splat(1.0f / 3);
  }
  return partition;
}

inline HWY_NOINLINE void polishPair(const Block& block, Encoding& best) {
  for (const float direction : {1.0f, -1.0f}) {
    // One channel, or all three.
    for (const int channels : {1, 2, 4, 7}) {
      const Encoding from = best;
      for (int i = 0; i < 2; ++i) {
        Encoding pair = from;
        for (int c = 0; c < 3; ++c) {
          if (channels >> c & 1) pair.colors[i][c] = kPairGrid.limit(pair.colors[i][c] + splat(direction));
        }
        attemptPair(block, pair, best);
      }
    }
    Encoding pair = best;
    pair.tables[0] = within(pair.tables[0] + splat(direction), zero(), splat(7));
    attemptPair(block, pair, best);
  }
}

// `rival` is the error of the other modes.
inline HWY_NOINLINE Encoding fitTwoColors(const Block& block, const TwoColorSearch& search, V rival) {
  constexpr float kDimmings[] = {0.75f, 0, 1};
  Encoding best = noEncoding(Mode::T);
  for (int i = 0; i < search.partitions; ++i) {
    const auto [means, spreads] = partitionOf(block, kDimmings[i]);
    // T with either set standing alone, and H.
    for (int form = 0; form < 3; ++form) {
      const bool isH = form == 2;
      const int first = form % 2;
      Encoding pair = noEncoding(isH ? Mode::H : Mode::T);
      for (int c = 0; c < 3; ++c) {
        pair.colors[0][c] = kPairGrid.nearest(means[first][c]);
        pair.colors[1][c] = kPairGrid.nearest(means[1 - first][c]);
      }
      pair.tables[0] =
          nearestDistance(isH ? (spreads[0] + spreads[1]) * splat(0.5f) : spreads[1 - first] * splat(1.4f));
      for (int round = 0; round < search.refits; ++round) refitPair(block, isH, pair, best);
      attemptPair(block, pair, best);
    }
  }
  Mask hopeful = best.error < rival * splat(search.hope);
  for (int round = 0; round < search.polish && any(hopeful); ++round) {
    Encoding polished = best;
    polishPair(block, polished);
    hopeful = hn::And(hopeful, polished.error < best.error);
    polished.error = hn::IfThenElse(hopeful, polished.error, splat(kWorst));
    best.consider(polished);
  }
  return best;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks::etc_fit
HWY_AFTER_NAMESPACE();

#endif
