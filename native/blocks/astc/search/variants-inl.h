// Picks the patterns, or the channels for a second plane, that leave the least error.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_VARIANTS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_VARIANTS_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_VARIANTS_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_VARIANTS_INL_H_
#endif

#include "blocks/astc/search/lines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

// Tagged with the variant.
using Variants = Ranking<kMaxVariants, 10>;

template <int kChannels>
Variants rankChannels(const Moments<kChannels>& moments) {
  Variants ranking;
  for (int c = 0; c < kChannels; ++c) {
    const Moments<kChannels> rest = moments.without(splat(static_cast<float>(c)));
    ranking.add(Variants::tagged(hn::Max(rest.total() - rest.principalAxis().spread, splat(kTiny)), c));
  }
  return ranking;
}

// Scores every pattern, with the colours flattened onto their two widest axes x and y. There a part's sum of
// squares along its best line exceeds that across it by 2 |(Σ(x² - y²) / 2, Σxy)|, with x and y taken from
// the part's mean. So four sums say all about a part, and each comes from a table for every few texels.
class PatternRanker {
 public:
  // `error` is that of the best encoding so far, and tells what part of the spread along a line gets lost.
  template <int kChannels>
  Variants rank(const Footprint& footprint, Split split, const Texels<kChannels>& texels,
                const Moments<kChannels>& moments, V error) {
    const Axis<kChannels> first = moments.principalAxis();
    Moments<kChannels> rest = moments;
    for (int a = 0; a < kChannels; ++a) {
      for (int b = 0; b < kChannels; ++b)
        rest.scatter[a][b] -= first.spread * first.direction[a] * first.direction[b];
    }
    const Axis<kChannels> second = rest.principalAxis();
    tabulate(texels, moments.mean, first.direction, second.direction);
    const float least = 0.01f / (texels.alphaScale * texels.alphaScale);
    const V lost = clamp(splat(1.3f) * (error - rest.total()) / (first.spread + splat(kTiny)), least, 0.5f);
    const V gain = splat(0.5f) * (splat(1) + lost) / (splat(1) - lost);
    const V total = first.spread + second.spread;
    const Patterns& patterns = footprint.patternsOf(split);
    return split == Split::TwoParts ? score<2>(patterns, footprint.chunks(), total, gain)
                                    : score<3>(patterns, footprint.chunks(), total, gain);
  }

 private:
  struct Sums {
    HWY_INLINE Sums plus(const Sums& o) const {
      return {x + o.x, y + o.y, stretch + o.stretch, shear + o.shear};
    }
    HWY_INLINE Sums minus(const Sums& o) const {
      return {x - o.x, y - o.y, stretch - o.stretch, shear - o.shear};
    }

    V x;
    V y;
    // Σ(x² - y²) and Σ2xy.
    V stretch;
    V shear;
  };

  template <int kChannels>
  HWY_INLINE void tabulate(const Texels<kChannels>& texels, const V* mean, const V* axisX, const V* axisY) {
    const V middleX = dot<kChannels>(mean, axisX);
    const V middleY = dot<kChannels>(mean, axisY);
    const Sums none{zero(), zero(), zero(), zero()};
    all_ = none;
    for (int i = 0; i < texels.count; ++i) {
      const V x = dot<kChannels>(texels.values[i], axisX) - middleX;
      const V y = dot<kChannels>(texels.values[i], axisY) - middleY;
      const Sums own{x, y, x * x - y * y, (x + x) * y};
      Sums* chunk = subsets_[i / kTexelsPerChunk];
      const int bit = 1 << i % kTexelsPerChunk;
      chunk[0] = none;
      for (int others = 0; others < bit; ++others) chunk[bit + others] = chunk[others].plus(own);
      all_ = all_.plus(own);
    }
  }

  template <int kParts>
  HWY_NOINLINE Variants score(const Patterns& patterns, int chunks, V total, V gain) const {
    Variants ranking;
    const uint8_t* subset = patterns.subsets.data();
    for (int index = 0; index < std::ssize(patterns.list); ++index) {
      Sums rest = all_;
      V within = total, elongation = zero();
      for (int part = 0; part < kParts; ++part) {
        Sums sums = rest;
        if (part < kParts - 1) {
          sums = subsets_[0][*subset++];
          for (int chunk = 1; chunk < chunks; ++chunk) sums = sums.plus(subsets_[chunk][*subset++]);
          rest = rest.minus(sums);
        }
        const V inverse = splat(patterns.list[index].inverseCounts[part]);
        const V meanX = sums.x * inverse, meanY = sums.y * inverse;
        const V stretch = hn::MulAdd(meanY, sums.y, hn::NegMulAdd(meanX, sums.x, sums.stretch));
        const V shear = hn::NegMulAdd(meanX + meanX, sums.y, sums.shear);
        within = hn::NegMulAdd(meanY, sums.y, hn::NegMulAdd(meanX, sums.x, within));
        elongation += hn::Sqrt(hn::MulAdd(stretch, stretch, shear * shear));
      }
      const V cost = hn::NegMulAdd(elongation, splat(0.5f), within * gain);
      ranking.add(Variants::tagged(hn::Max(cost, splat(kTiny)), index));
    }
    return ranking;
  }

  Sums subsets_[kMaxTexels / kTexelsPerChunk][1 << kTexelsPerChunk];
  Sums all_;
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
