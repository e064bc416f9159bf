// The lines through a block's colours, and the places of its texels along them.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_LINES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_LINES_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_LINES_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_LINES_INL_H_
#endif

#include "blocks/astc/search/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

// Each channel from 0 to 255.
template <int kChannels>
struct Line {
  V from[kChannels];
  V to[kChannels];
};

template <int kChannels>
struct Axis {
  // Of length 1.
  V direction[kChannels];
  // The sum of squares along it.
  V spread;
};

template <int kChannels>
HWY_INLINE V dot(const V* a, const V* b) {
  V sum = a[0] * b[0];
  for (int c = 1; c < kChannels; ++c) sum = hn::MulAdd(a[c], b[c], sum);
  return sum;
}

template <int kChannels>
HWY_INLINE void normalize(V* direction) {
  const V inverse = splat(1) / hn::Sqrt(dot<kChannels>(direction, direction) + splat(kTiny * kTiny));
  for (int c = 0; c < kChannels; ++c) direction[c] *= inverse;
}

// Of the stored values of a part's texels.
template <int kChannels>
struct Moments {
  void measure(const Texels<kChannels>& texels, const Division& division, int part) {
    V n = zero(), sums[kChannels], products[kChannels][kChannels];
    for (int a = 0; a < kChannels; ++a) {
      sums[a] = zero();
      for (int b = 0; b < kChannels; ++b) products[a][b] = zero();
    }
    for (int i = 0; i < texels.count; ++i) {
      const Mask member = division.holds(part, i);
      n += hn::IfThenElseZero(member, splat(1));
      for (int a = 0; a < kChannels; ++a) {
        const V value = hn::IfThenElseZero(member, texels.values[i][a]);
        sums[a] += value;
        for (int b = 0; b <= a; ++b) products[a][b] = hn::MulAdd(value, texels.values[i][b], products[a][b]);
      }
    }
    count = n;
    for (int a = 0; a < kChannels; ++a) {
      mean[a] = sums[a] / n;
      for (int b = 0; b <= a; ++b)
        scatter[a][b] = scatter[b][a] = hn::NegMulAdd(mean[a], sums[b], products[a][b]);
    }
  }

  HWY_INLINE V total() const {
    V sum = zero();
    for (int c = 0; c < kChannels; ++c) sum += scatter[c][c];
    return hn::Max(sum, zero());
  }

  HWY_INLINE Moments without(V channel) const {
    Moments rest = *this;
    for (int a = 0; a < kChannels; ++a) {
      const Mask dropped = hn::Eq(channel, splat(static_cast<float>(a)));
      for (int b = 0; b < kChannels; ++b)
        rest.scatter[a][b] = rest.scatter[b][a] = hn::IfThenZeroElse(dropped, rest.scatter[a][b]);
    }
    return rest;
  }

  // By power iteration from the widest channel. It points towards brighter colours, as most end modes demand.
  Axis<kChannels> principalAxis() const {
    Axis<kChannels> axis;
    V* direction = axis.direction;
    V widest = splat(-kWorst);
    for (int c = 0; c < kChannels; ++c) direction[c] = zero();
    for (int a = 0; a < kChannels; ++a) {
      for (int c = 0; c < kChannels; ++c) replace(hn::Gt(scatter[a][a], widest), direction[c], scatter[a][c]);
      widest = hn::Max(widest, scatter[a][a]);
    }
    const V inverse = splat(1) / (hn::Abs(widest) + splat(1e-2f));
    V next[kChannels];
    for (int c = 0; c < kChannels; ++c) direction[c] *= inverse;
    for (int step = 0; step < 3; ++step) {
      for (int c = 0; c < kChannels; ++c) next[c] = dot<kChannels>(scatter[c], direction);
      for (int c = 0; c < kChannels; ++c) direction[c] = next[c] * inverse;
    }
    normalize<kChannels>(direction);
    const Mask falling = hn::Lt(direction[0] + direction[1] + direction[2], zero());
    for (int c = 0; c < kChannels; ++c) replace(falling, direction[c], hn::Neg(direction[c]));
    for (int c = 0; c < kChannels; ++c) next[c] = dot<kChannels>(scatter[c], direction);
    axis.spread = hn::Max(dot<kChannels>(next, direction), zero());
    return axis;
  }

  V count;
  V mean[kChannels];
  V scatter[kChannels][kChannels];
};

// A part's best line, before anything is rounded.
template <int kChannels>
struct IdealLine {
  void fit(const Texels<kChannels>& texels, const Division& division, int part, V family) {
    moments.measure(texels, division, part);
    const Moments<kChannels> first = moments.without(division.secondChannel);
    axis = first.principalAxis();
    residual = hn::Max(first.total() - axis.spread, zero());
    turnInto(family, texels);
    V lowest = splat(kWorst), highest = splat(-kWorst);
    for (int i = 0; i < texels.count; ++i) {
      const V along = dot<kChannels>(texels.values[i], axis.direction);
      replace(division.holds(part, i), lowest, hn::Min(lowest, along));
      replace(division.holds(part, i), highest, hn::Max(highest, along));
    }
    const V middle = dot<kChannels>(moments.mean, axis.direction);
    for (int c = 0; c < kChannels; ++c) {
      line.from[c] = texels.fromStored(hn::MulAdd(lowest - middle, axis.direction[c], moments.mean[c]), c);
      line.to[c] = texels.fromStored(hn::MulAdd(highest - middle, axis.direction[c], moments.mean[c]), c);
    }
    if (division.planes == 2) spanSecondChannel(texels, division);
  }

  // Leaves the colour of the axis only the one direction that its family has.
  HWY_INLINE void turnInto(V family, const Texels<kChannels>& texels) {
    const Mask bound = hn::Ne(family, splat(static_cast<float>(Family::Free)));
    if (!any(bound)) return;
    V turned[kChannels];
    for (int c = 0; c < 3; ++c) {
      turned[c] = hn::IfThenElse(hn::Eq(family, zero()), splat(1), texels.fromStored(moments.mean[c], c));
    }
    normalize<3>(turned);
    const V along = dot<3>(turned, axis.direction);
    for (int c = 0; c < kChannels; ++c)
      turned[c] = c < 3 ? turned[c] * hn::Abs(along) : hn::CopySign(splat(1), along) * axis.direction[c];
    normalize<kChannels>(turned);
    for (int c = 0; c < kChannels; ++c) replace(bound, axis.direction[c], turned[c]);
  }

  HWY_INLINE void spanSecondChannel(const Texels<kChannels>& texels, const Division& division) {
    for (int c = 0; c < kChannels; ++c) {
      V lowest = texels.values[0][c], highest = lowest;
      for (int i = 1; i < texels.count; ++i) {
        lowest = hn::Min(lowest, texels.values[i][c]);
        highest = hn::Max(highest, texels.values[i][c]);
      }
      replace(division.inPlane(1, c), line.from[c], texels.fromStored(lowest, c));
      replace(division.inPlane(1, c), line.to[c], texels.fromStored(highest, c));
    }
  }

  Moments<kChannels> moments;
  // Of the first plane.
  Axis<kChannels> axis;
  // The squared distances from the line.
  V residual;
  Line<kChannels> line;
};

// The weights, from 0 to 64, that the texels would like in one plane.
struct Targets {
  template <int kChannels>
  void project(const Texels<kChannels>& texels, const Division& division, int part, int plane,
               const Line<kChannels>& line) {
    V from[kChannels], step[kChannels];
    for (int c = 0; c < kChannels; ++c) {
      from[c] = texels.toStored(line.from[c], c);
      step[c] = hn::IfThenElseZero(division.inPlane(plane, c),
                                   (line.to[c] - line.from[c]) * splat(texels.scaleOf(c) / 64));
    }
    const V cost = dot<kChannels>(step, step) + splat(kTiny);
    const V inverse = splat(1) / cost;
    for (V& value : step) value *= inverse;
    const V start = dot<kChannels>(from, step);
    for (int i = 0; i < texels.count; ++i) {
      const V weight = dot<kChannels>(texels.values[i], step) - start;
      weights[i] = part == 0 ? weight : hn::IfThenElse(division.holds(part, i), weight, weights[i]);
      costs[i] = part == 0 ? cost : hn::IfThenElse(division.holds(part, i), cost, costs[i]);
    }
  }

  V weights[kMaxTexels];
  // The squared error of missing the weight by 1.
  V costs[kMaxTexels];
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
