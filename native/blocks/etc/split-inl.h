// The modes of ETC1, which split a block into halves: individual and differential.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_ETC_SPLIT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ETC_SPLIT_INL_H_
#undef TEXELKIT_BLOCKS_ETC_SPLIT_INL_H_
#else
#define TEXELKIT_BLOCKS_ETC_SPLIT_INL_H_
#endif

#include "blocks/etc/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::etc_fit {

struct SplitSearch {
  HalfSearch half;
  bool bothFlips;     // or only the one whose seeds are better
  int compromises;    // ways of bringing two base colours close enough for the differential mode
  bool alwaysCoarse;  // whether the individual mode is tried even if they are close enough
};

constexpr Grid kCoarse(4);
constexpr Grid kFine(5);

struct Split {
  HWY_INLINE Split(const Block& block, bool flipped, const HalfSearch& search) : flip(number(flipped)) {
    for (int side = 0; side < 2; ++side) {
      for (int i = 0; i < 8; ++i) {
        const int along = i / 2;
        const int across = 2 * side + i % 2;
        halves[side].texels[i] =
            block.texels[flipped ? etc::texelNumber(along, across) : etc::texelNumber(across, along)];
      }
      halves[side].holes = block.holes;
      halves[side].summarize();
      findSeeds(halves[side], search, seeds[side]);
    }
  }

  HWY_INLINE V promise() const { return seeds[0].fits[0].error + seeds[1].fits[0].error; }

  HWY_INLINE void takeIfBetter(const Split& other, const HalfSearch& search) {
    const Mask better = other.promise() < promise();
    replace(better, flip, other.flip);
    for (int side = 0; side < 2; ++side) {
      for (int i = 0; i < 8; ++i) {
        replace(better, halves[side].texels[i].color, other.halves[side].texels[i].color);
        replace(better, halves[side].texels[i].weight, other.halves[side].texels[i].weight);
      }
      halves[side].summarize();
      for (int i = 0; i < search.seeds; ++i) seeds[side].fits[i].take(better, other.seeds[side].fits[i]);
    }
  }

  HWY_INLINE HalfFit fit(int side, const Box& box, const HalfSearch& search) const {
    return HalfQuantizer(halves[side], box).fit(seeds[side], search);
  }

  // It counts only in the lanes of `where`.
  HWY_INLINE Encoding encoding(Mode mode, const HalfFit& first, const HalfFit& second, Mask where) const {
    return {hn::IfThenElse(where, first.error + second.error, splat(kWorst)),
            number(mode),
            {first.color, second.color, grey(zero())},
            {first.table, second.table},
            flip};
  }

  HalfBlock halves[2];
  Seeds seeds[2];
  V flip;
};

// The codes that one side may have, given the other's: the second is from 4 below the first to 3 above it.
HWY_INLINE Box boxBeside(const Rgb& other, int side) {
  Box box = wholeBox(kFine);
  for (int c = 0; c < 3; ++c) {
    box.lowest[c] = kFine.limit(other[c] - splat(side == 0 ? 3 : 4));
    box.highest[c] = kFine.limit(other[c] + splat(side == 0 ? 4 : 3));
  }
  return box;
}

inline HWY_NOINLINE void quantizeSplit(const Split& split, const SplitSearch& search, bool hasIndividual,
                                       Encoding& best) {
  const HalfFit first = split.fit(0, wholeBox(kFine), search.half);
  const HalfFit second = split.fit(1, wholeBox(kFine), search.half);
  const Rgb reachable = boxBeside(first.color, 1).limit(second.color);
  Rgb excess;
  for (int c = 0; c < 3; ++c) excess[c] = second.color[c] - reachable[c];
  const Mask apart = dot(excess, excess) > zero();
  best.consider(split.encoding(Mode::Differential, first, second, hn::Not(apart)));

  const Mask coarse = hn::Or(apart, number(search.alwaysCoarse) > zero());
  if (hasIndividual && any(coarse)) {
    best.consider(split.encoding(Mode::Individual, split.fit(0, wholeBox(kCoarse), search.half),
                                 split.fit(1, wholeBox(kCoarse), search.half), coarse));
  }

  // How much of the way the second half gives in.
  constexpr float kShares[] = {0.5f, 1, 0};
  const int compromises = std::max(search.compromises, hasIndividual ? 0 : 1);
  for (int i = 0; i < compromises; ++i) {
    const Mask hopeful = hn::And(apart, first.error + second.error < best.error);
    if (!any(hopeful)) return;
    Rgb met;
    for (int c = 0; c < 3; ++c) met[c] = hn::Round(second.color[c] - excess[c] * splat(kShares[i]));
    const HalfFit moved = split.fit(0, boxBeside(met, 0), search.half);
    const HalfFit beside = split.fit(1, boxBeside(moved.color, 1), search.half);
    best.consider(split.encoding(Mode::Differential, moved, beside, hopeful));
  }
}

// The base and the table with a colour nearest to the block's mean. Its error is that distance, squared.
inline HWY_NOINLINE HalfFit nearestToMean(const Block& block, Grid grid) {
  HalfFit best = noFit();
  for (int table = 0; table < 8; ++table) {
    const Modifiers modifiers(number(table), block.holes);
    for (const V& modifier : modifiers.byIndex) {
      HalfFit fit{zero(), grey(zero()), number(table)};
      for (int c = 0; c < 3; ++c) {
        const V below = grid.limit(hn::Floor(grid.place(block.mean[c] - modifier)));
        const V above = grid.limit(below + splat(1));
        const V missBelow = square(toByte(grid.widen(below) + modifier) - block.mean[c]);
        const V missAbove = square(toByte(grid.widen(above) + modifier) - block.mean[c]);
        fit.color[c] = hn::IfThenElse(missAbove < missBelow, above, below);
        fit.error += hn::Min(missBelow, missAbove);
      }
      best.consider(fit);
    }
  }
  return best;
}

// A flat block may be served best by one colour of any table, even a wide one, which the seeds miss.
inline HWY_NOINLINE void considerFlat(const Block& block, Mode mode, Encoding& best) {
  V variation = block.energy;
  for (const Texel& texel : block.texels) variation -= dot(block.mean, block.mean) * texel.weight;
  const Mask flat = variation < best.error;
  if (!any(flat)) return;
  const Grid grid = mode == Mode::Individual ? kCoarse : kFine;
  const HalfFit fit = nearestToMean(block, grid);
  const V error = Modifiers(fit.table, block.holes).around(widen(fit.color, grid)).errorOf(block);
  best.consider({hn::IfThenElse(flat, error, splat(kWorst)),
                 number(mode),
                 {fit.color, fit.color, fit.color},
                 {fit.table, fit.table},
                 zero()});
}

inline HWY_NOINLINE Encoding fitSplit(const Block& block, const SplitSearch& search, bool hasIndividual) {
  Encoding best = noEncoding(Mode::Differential);
  Split upright(block, false, search.half);
  const Split flipped(block, true, search.half);
  if (search.bothFlips) {
    quantizeSplit(flipped, search, hasIndividual, best);
  } else {
    upright.takeIfBetter(flipped, search.half);
  }
  quantizeSplit(upright, search, hasIndividual, best);
  considerFlat(block, Mode::Differential, best);
  if (hasIndividual) considerFlat(block, Mode::Individual, best);
  return best;
}

HWY_INLINE Plane splitIndicesOf(const Block& block, const Encoding& encoding) {
  Plane indices = planeOf(0);
  for (int side = 0; side < 2; ++side) {
    Rgb base = widen(encoding.colors[side], kFine);
    replace(encoding.mode == number(Mode::Individual), base, widen(encoding.colors[side], kCoarse));
    const Palette palette = Modifiers(encoding.tables[side], block.holes).around(base);
    for (int i = 0; i < 16; ++i) {
      const int x = i / 4;
      const int y = i % 4;
      if (x / 2 != side && y / 2 != side) continue;
      const V sideOfTexel = hn::IfThenElse(encoding.flip > zero(), number(y / 2), number(x / 2));
      replace(sideOfTexel == number(side), indices[i], palette.indexOf(block.texels[i]));
    }
  }
  return indices;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks::etc_fit
HWY_AFTER_NAMESPACE();

#endif
