// The values that a mode's ends and weights can have, and what a decoder makes of them, by arithmetic alone.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_GRIDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_GRIDS_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_GRIDS_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_GRIDS_INL_H_
#endif

#include "blocks/basis/uastc/job_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

// In the order of their values, the lower half of an ASTC range is floor(slope * place + offset), and the
// upper half its mirror image.
class EndLevels {
 public:
  HWY_INLINE explicit EndLevels(int levels)
      : last_(static_cast<float>(levels - 1)),
        slope_(levels == 48   ? 5.41f
               : levels == 12 ? 23.2f
               : levels == 16 ? 17.0f
               : levels == 32 ? 8.25f
               : levels == 40 ? 6.5f
                              : 256 / static_cast<float>(levels)),
        offset_(levels == 48 ? 0.28f : 0.01f) {}

  // The nearest value, after moving by `shift` places.
  HWY_INLINE V nearest(V value, float shift = 0) const {
    const V place =
        hn::Clamp(hn::Round(hn::MulAdd(value, splat(last_ / 255), splat(shift))), zero(), splat(last_));
    const V mirrored = splat(last_) - place;
    const V fromEdge = hn::Floor(hn::MulAdd(hn::Min(place, mirrored), splat(slope_), splat(offset_)));
    return hn::IfThenElse(mirrored < place, splat(255) - fromEdge, fromEdge);
  }

 private:
  float last_, slope_, offset_;
};

struct Grids {
  HWY_INLINE explicit Grids(const uastc::Mode& mode)
      : ends(mode.endLevels), steps(static_cast<float>(mode.steps())), toSixtyFourths(63.99f / steps) {}

  // The second end's share. ASTC repeats a weight's bits to six, and adds one in the upper half.
  HWY_INLINE V shareOf(V weight) const {
    const V repeated = hn::Floor(weight * splat(toSixtyFourths));
    return hn::MulAdd(repeated, splat(1.0f / 64), hn::IfThenElseZero(repeated > splat(32), splat(1.0f / 64)));
  }

  // A decoded value is floor(originOf(low) + share * spanOf(low, high)), all of which is exact in floats.
  // That is linear ASTC. sRGB rounds as BC7 does, and the search counts the error in BC7 too.
  static HWY_INLINE V originOf(V low) { return hn::MulAdd(low, splat(257.0f / 256), splat(1.0f / 512)); }
  static HWY_INLINE V spanOf(V low, V high) { return (high - low) * splat(257.0f / 256); }

  EndLevels ends;
  float steps;
  float toSixtyFourths;
};

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
