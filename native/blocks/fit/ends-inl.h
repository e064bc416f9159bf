// The ends of a block's line, and the values that they may have.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_FIT_ENDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_FIT_ENDS_INL_H_
#undef TEXELKIT_BLOCKS_FIT_ENDS_INL_H_
#else
#define TEXELKIT_BLOCKS_FIT_ENDS_INL_H_
#endif

#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

template <int kChannels>
struct Line {
  static HWY_INLINE Line none() {
    Line line;
    line.error = splat(kWorst);
    for (int c = 0; c < kChannels; ++c) line.ends[0][c] = line.ends[1][c] = zero();
    return line;
  }

  HWY_INLINE void keepBetter(const Line& other) {
    const Mask better = other.error < error;
    replace(better, error, other.error);
    for (int end = 0; end < 2; ++end) {
      for (int c = 0; c < kChannels; ++c) replace(better, ends[end][c], other.ends[end][c]);
    }
  }

  V ends[2][kChannels];
  V error;
};

// The 8-bit values that one channel of an end can have. With a parity, only every other code is open.
class EndGrid {
 public:
  EndGrid() = default;
  HWY_INLINE EndGrid(int bits, bool hasParity, float lowest)
      : stride_(hasParity ? 2 : 1),
        lowest_(lowest),
        highest_(static_cast<float>((1 << (bits - hasParity)) - 1)),
        toPlace_(static_cast<float>((1 << bits) - 1) * (hasParity ? 1 / 510.0f : 1 / 255.0f)),
        toValue_(static_cast<float>(((1 << bits) + 1) << (16 - 2 * bits)) / 256) {}

  // The nearest value, after moving by `shift` places.
  HWY_INLINE V nearest(V value, V parity, float shift = 0) const {
    const V place = hn::MulAdd(value, splat(toPlace_), hn::NegMulAdd(parity, splat(0.5f), splat(shift)));
    const V code =
        hn::MulAdd(hn::Clamp(hn::Round(place), splat(lowest_), splat(highest_)), splat(stride_), parity);
    return hn::Min(hn::Floor(code * splat(toValue_)), splat(255));
  }

  // Positive if an odd code is nearer than an even one, and the more so the more that saves.
  HWY_INLINE V oddness(V value) const {
    const V place = hn::Clamp(value, zero(), splat(255)) * splat(toPlace_);
    return hn::Abs(place - hn::Round(place)) - splat(0.25f);
  }

 private:
  float stride_, lowest_, highest_, toPlace_, toValue_;
};

// Where a block's alpha is 0 or 255 throughout, a line must give exactly that.
struct PinnedAlpha {
  Mask where[4];  // by channel, since BC7 can move alpha
  V value;
};

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
