// Fits one plane's grid of weights to what the texels would like.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_WEIGHTS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_WEIGHTS_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_WEIGHTS_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_WEIGHTS_INL_H_
#endif

#include "blocks/astc/search/lines-inl.h"
#include "blocks/astc/search/quantizer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

// How far the lowest and the highest level lie inside the extremes of the weights, in steps.
constexpr float kSpans[][2] = {{.2f, .2f},  {0, .55f},   {.55f, 0},     {.55f, .55f},  {-.1f, -.1f},
                               {.25f, .9f}, {.9f, .25f}, {-.25f, .25f}, {.25f, -.25f}, {.9f, .9f},
                               {-.1f, .9f}, {.9f, -.1f}, {0, .15f},     {.15f, 0},     {.25f, .5f},
                               {.5f, .25f}, {-.3f, .6f}, {.6f, -.3f},   {.55f, .95f},  {.95f, .55f},
                               {0, .35f},   {.35f, 0},   {.15f, .7f},   {.7f, .15f}};

// For the least-squares fit of a coarse grid, before it is rounded.
constexpr int kSmoothingPasses = 3;
constexpr float kOverRelaxation = 1.2f;

class WeightPlane {
 public:
  // Chooses the span of the levels freely, so the lines must be fitted again afterwards. A coarse grid may
  // overshoot the targets as far as `lowest` and `highest`.
  void start(const Grid& grid, Targets& targets, const WeightQuantizer& quantizer, V levels, V lowest,
             V highest, int spans) {
    const int count = static_cast<int>(grid.points.size());
    if (grid.full) {
      for (int i = 0; i < count; ++i) {
        points[i] = targets.weights[i];
        stiffness_[i] = targets.costs[i];
      }
    } else {
      measureStiffness(grid, targets);
      average(grid, targets);
      interpolate<false>(grid);
      measurePulls(grid, targets);
      for (int pass = 0; pass < kSmoothingPasses; ++pass) {
        sweep(grid, targets, [&](V old, V wanted) HWY_ATTR {
          return hn::Min(hn::Max(hn::MulAdd(wanted - old, splat(kOverRelaxation), old), lowest), highest);
        });
      }
    }
    const Span span = bestSpan(count, levels, spans);
    const V scale = span.scale * splat(64) / (levels - splat(1));
    for (int i = 0; i < count; ++i) points[i] = (points[i] - span.start) * scale;
    if (grid.full) return roundEach(count, points, quantizer);
    for (size_t i = 0; i < grid.texelTaps.size(); ++i) pulls_[i] *= scale;
    roundTogether(grid, targets, quantizer);
  }

  // After the lines have moved.
  void follow(const Grid& grid, const Targets& targets, const WeightQuantizer& quantizer) {
    if (grid.full) return roundEach(static_cast<int>(grid.points.size()), targets.weights, quantizer);
    measureStiffness(grid, targets);
    measurePulls(grid, targets);
    roundTogether(grid, targets, quantizer);
  }

  V points[kMaxWeights];
  // As the decoder interpolates them.
  V texels[kMaxTexels];

 private:
  // A weight's level is (weight - start) * scale.
  struct Span {
    V start;
    V scale;
  };

  HWY_INLINE void roundEach(int count, const V* wanted, const WeightQuantizer& quantizer) {
    for (int i = 0; i < count; ++i) texels[i] = points[i] = quantizer.roughly(wanted[i]);
  }

  HWY_NOINLINE void roundTogether(const Grid& grid, const Targets& targets, const WeightQuantizer quantizer) {
    sweep(grid, targets, [&](V, V wanted) HWY_ATTR { return quantizer.roughly(wanted); });
    interpolate<true>(grid);
  }

  HWY_INLINE void measureStiffness(const Grid& grid, const Targets& targets) {
    const Tap* tap = grid.pointTaps.data();
    for (const auto& [index, tapsEnd] : grid.points) {
      V sum = splat(kTiny);
      for (; tap < grid.pointTaps.data() + tapsEnd; ++tap) {
        sum = hn::MulAdd(targets.costs[tap->index], splat(tap->share * tap->share), sum);
      }
      stiffness_[index] = sum;
    }
  }

  HWY_INLINE void average(const Grid& grid, const Targets& targets) {
    const Tap* tap = grid.pointTaps.data();
    for (const auto& [index, tapsEnd] : grid.points) {
      V sum = zero(), total = splat(kTiny * kTiny);
      for (; tap < grid.pointTaps.data() + tapsEnd; ++tap) {
        const V share = targets.costs[tap->index] * splat(tap->share);
        sum = hn::MulAdd(share, targets.weights[tap->index], sum);
        total += share;
      }
      points[index] = sum / total;
    }
  }

  template <bool kRounded>
  HWY_INLINE void interpolate(const Grid& grid) {
    V* texel = texels;
    for (const auto& taps : grid.texelTaps) {
      V sum = splat(kRounded ? 0.5f : 0);
      for (const Tap& tap : taps) sum = hn::MulAdd(points[tap.index], splat(tap.share), sum);
      *texel++ = kRounded ? hn::Floor(sum) : sum;
    }
  }

  HWY_INLINE void measurePulls(const Grid& grid, const Targets& targets) {
    for (size_t i = 0; i < grid.texelTaps.size(); ++i)
      pulls_[i] = (targets.weights[i] - texels[i]) * targets.costs[i];
  }

  // Moves each point in turn to where its texels pull it. Later points make up for what `settle` changes.
  template <class Settle>
  HWY_INLINE void sweep(const Grid& grid, const Targets& targets, const Settle& settle) {
    const Tap* first = grid.pointTaps.data();
    for (const auto& [index, tapsEnd] : grid.points) {
      const Tap* end = grid.pointTaps.data() + tapsEnd;
      const V give = splat(1) / stiffness_[index];
      V pull = zero();
      for (const Tap* tap = first; tap < end; ++tap)
        pull = hn::MulAdd(pulls_[tap->index], splat(tap->share), pull);
      const V settled = settle(points[index], hn::MulAdd(pull, give, points[index]));
      const V moved = settled - points[index];
      points[index] = settled;
      for (; first < end; ++first) {
        pulls_[first->index] =
            hn::NegMulAdd(targets.costs[first->index] * splat(first->share), moved, pulls_[first->index]);
      }
    }
  }

  // The span whose rounded levels correlate best with the points.
  HWY_NOINLINE Span bestSpan(int count, V levels, int spans) const {
    V lowest = points[0], highest = points[0], total = zero(), sum = zero();
    for (int i = 0; i < count; ++i) {
      lowest = hn::Min(lowest, points[i]);
      highest = hn::Max(highest, points[i]);
      total += stiffness_[i];
      sum = hn::MulAdd(stiffness_[i], points[i], sum);
    }
    const V inverse = splat(1) / total;
    const V top = levels - splat(1);
    const V step = (highest - lowest + splat(1e-3f)) / levels;
    Span best{lowest, zero()};
    V bestFit = splat(-kWorst);
    for (int tried = 0; tried < spans; ++tried) {
      const auto [below, above] = kSpans[tried];
      const Span span{hn::MulAdd(step, splat(below), lowest), top / (step * (levels - splat(below + above)))};
      if (spans == 1) return span;
      const V offset = span.start * span.scale;
      V rounded = zero(), squares = zero(), products = zero();
      for (int i = 0; i < count; ++i) {
        const V level = hn::Min(hn::Max(hn::Round(hn::MulSub(points[i], span.scale, offset)), zero()), top);
        const V weighted = level * stiffness_[i];
        rounded += weighted;
        squares = hn::MulAdd(weighted, level, squares);
        products = hn::MulAdd(weighted, points[i], products);
      }
      const V fit = square(products - rounded * sum * inverse) /
                    (hn::Max(squares - rounded * rounded * inverse, zero()) + splat(kTiny));
      replace(hn::Gt(fit, bestFit), best.start, span.start);
      replace(hn::Gt(fit, bestFit), best.scale, span.scale);
      bestFit = hn::Max(bestFit, fit);
    }
    return best;
  }

  // The squared error of moving a point by 1.
  V stiffness_[kMaxWeights];
  // What each texel's weight lacks, times its cost.
  V pulls_[kMaxTexels];
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
