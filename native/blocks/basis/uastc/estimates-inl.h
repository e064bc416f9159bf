// Ranks patterns, and channels for a second plane, by how well lines would fit, without fitting any.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_ESTIMATES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_ESTIMATES_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_ESTIMATES_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_ESTIMATES_INL_H_
#endif

#include "blocks/basis/uastc/job_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

// For each variant of a mode, the squared distances from the means: along the lines, and across them.
class Estimates {
 public:
  template <int kChannels>
  HWY_NOINLINE void ofPatterns(const Plane* channels, std::span<const uastc::Pattern> patterns) {
    const Products<kChannels> products(channels);
    const auto all = products.over(0xffff);
    count_ = static_cast<int>(patterns.size());
    for (int p = 0; p < count_; ++p) {
      along_[p] = across_[p] = zero();
      // The largest subset is what the others leave.
      const uint16_t* largest =
          &*std::ranges::max_element(patterns[p], {}, [](unsigned bits) { return std::popcount(bits); });
      auto rest = all;
      for (const uint16_t& subset : patterns[p]) {
        if (subset == 0 || &subset == largest) continue;
        const auto part = products.over(subset);
        for (int k = 0; k < part.kCount; ++k) rest.sums[k] -= part.sums[k];
        add(p, part, subset, (1 << kChannels) - 1);
      }
      add(p, rest, *largest, (1 << kChannels) - 1);
    }
  }

  // Variant c gives channel c a line of its own.
  template <int kChannels>
  HWY_NOINLINE void ofPlanes(const Plane* channels) {
    const auto all = Products<kChannels>(channels).over(0xffff);
    count_ = kChannels;
    for (int c = 0; c < kChannels; ++c) {
      along_[c] = across_[c] = zero();
      add(c, all, 0xffff, 1 << c);
      add(c, all, 0xffff, ((1 << kChannels) - 1) ^ (1 << c));
    }
  }

  int count() const { return count_; }

  // Writes the `wanted` most promising variants for lines of `steps` steps, best first.
  HWY_NOINLINE void rank(int steps, int wanted, V* variants) const {
    const V missedAlong = splat(0.7f / static_cast<float>((steps + 1) * (steps + 1)));
    V scores[kMaxVariants];
    for (int v = 0; v < count_; ++v) scores[v] = hn::MulAdd(along_[v], missedAlong, across_[v]);
    for (int place = 0; place < wanted; ++place) {
      V least = splat(kWorst);
      V chosen = zero();
      for (int v = 0; v < count_; ++v) {
        if (place > 0) replace(variants[place - 1] == splatWhole(v), scores[v], splat(kWorst));
        replace(scores[v] < least, chosen, splatWhole(v));
        least = hn::Min(least, scores[v]);
      }
      variants[place] = chosen;
    }
  }

  static constexpr int kMaxVariants = 30;

 private:
  // Of each channel, and then of each product of two.
  template <int kChannels>
  struct Sums {
    static constexpr int kCount = kChannels + kChannels * (kChannels + 1) / 2;

    V sums[kCount];
  };

  template <int kChannels>
  class Products {
   public:
    // Relative to the first texel, so that little cancels in the covariance.
    HWY_INLINE explicit Products(const Plane* channels) {
      for (int i = 0; i < 16; ++i) {
        V* values = texels_[i].sums;
        V* product = values + kChannels;
        for (int a = 0; a < kChannels; ++a) {
          values[a] = channels[a][i] - channels[a][0];
          for (int b = 0; b <= a; ++b) *product++ = values[a] * values[b];
        }
      }
    }

    HWY_INLINE Sums<kChannels> over(unsigned texels) const {
      Sums<kChannels> total = texels_[std::countr_zero(texels)];
      while ((texels &= texels - 1) != 0) {
        for (int k = 0; k < total.kCount; ++k) total.sums[k] += texels_[std::countr_zero(texels)].sums[k];
      }
      return total;
    }

   private:
    Sums<kChannels> texels_[16];
  };

  // The covariance's two largest eigenvalues follow from its trace and its norm, if the others are small.
  template <int kChannels>
  HWY_INLINE void add(int variant, const Sums<kChannels>& of, unsigned texels, int channels) {
    const V inverse = splat(1 / static_cast<float>(std::popcount(texels)));
    const V* product = of.sums + kChannels;
    V trace = zero();
    V norm = zero();
    for (int a = 0; a < kChannels; ++a) {
      const V mean = of.sums[a] * inverse;
      for (int b = 0; b <= a; ++b, ++product) {
        if ((channels >> a & channels >> b & 1) == 0) continue;
        const V covariance = hn::NegMulAdd(mean, of.sums[b], *product);
        norm = hn::MulAdd(covariance, a == b ? covariance : covariance + covariance, norm);
        if (a == b) trace += covariance;
      }
    }
    const V gap = hn::Sqrt(hn::Max(hn::NegMulAdd(trace, trace, norm + norm), zero()));
    along_[variant] = hn::MulAdd(trace + gap, splat(0.5f), along_[variant]);
    across_[variant] = hn::MulAdd(trace - gap, splat(0.5f), across_[variant]);
  }

  int count_ = 0;
  V along_[kMaxVariants];
  V across_[kMaxVariants];
};

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
