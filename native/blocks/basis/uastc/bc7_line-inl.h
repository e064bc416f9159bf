// What becomes of a line when a transcoder turns its block into BC7, as it does for desktop GPUs.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_BC7_LINE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_BC7_LINE_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_BC7_LINE_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_BC7_LINE_INL_H_
#endif

#include "blocks/basis/uastc/job_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

// The BC7 mode that stands in for a UASTC one.
struct Bc7Form {
  int endBits;   // with the parity bit
  int parities;  // 0, 1 for a line or 2 for its ends
  int steps;
};

constexpr Bc7Form bc7FormOf(const uastc::Mode& mode, bool isSecondPlane) {
  if (mode.planes == 2) return {isSecondPlane ? 8 : 7, 0, 3};
  if (mode.subsets() == 1) return {8, 2, mode.weightBits == 2 && !mode.hasAlpha() ? 3 : 15};
  if (mode.hasAlpha()) return {6, 2, 3};
  if (mode.patterns.data() != uastc::kHalves.data()) return {5, 0, 3};
  return mode.weightBits == 3 ? Bc7Form{7, 1, 7} : Bc7Form{8, 2, 3};
}

template <int kChannels>
class Bc7Line {
 public:
  HWY_INLINE Bc7Line(const V (&ends)[2][kChannels], Bc7Form form) : steps_(static_cast<float>(form.steps)) {
    V stored[2][2][kChannels];
    V errors[2][2];
    for (int parity = 0; parity < 2; ++parity) {
      for (int end = 0; end < 2; ++end) {
        errors[parity][end] = zero();
        for (int c = 0; c < kChannels; ++c) {
          stored[parity][end][c] = quantize(ends[end][c], form, parity);
          errors[parity][end] += square(stored[parity][end][c] - ends[end][c]);
        }
      }
      if (form.parities == 1) errors[parity][0] = errors[parity][1] = errors[parity][0] + errors[parity][1];
    }
    for (int c = 0; c < kChannels; ++c) {
      low_[c] = hn::IfThenElse(errors[1][0] < errors[0][0], stored[1][0][c], stored[0][0][c]);
      span_[c] = hn::IfThenElse(errors[1][1] < errors[0][1], stored[1][1][c], stored[0][1][c]) - low_[c];
      low_[c] += splat(0.5f);
    }
  }

  // BC7's nearest to a share of UASTC.
  HWY_INLINE V shareFor(V share) const {
    return hn::Round(hn::Round(share * splat(steps_)) * splat(64 / steps_)) * splat(1.0f / 64);
  }

  HWY_INLINE V valueAt(int channel, V share) const {
    return hn::Floor(hn::MulAdd(span_[channel], share, low_[channel]));
  }

 private:
  static HWY_INLINE V quantize(V value, Bc7Form form, int parity) {
    const auto last = static_cast<float>((1 << form.endBits) - 1);
    const float stride = form.parities > 0 ? 2 : 1;
    const float first = form.parities > 0 ? static_cast<float>(parity) : 0;
    const V place = hn::Floor(hn::MulAdd(value, splat(last / 255 / stride), splat(0.501f - first / 2)));
    const V code = hn::Min(hn::MulAdd(place, splat(stride), splat(first)), splat(last + 1 - stride + first));
    // This repeats the highest bits below the code.
    return hn::Floor(code * splat(255.99f / last));
  }

  float steps_;
  V low_[kChannels];
  V span_[kChannels];
};

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
