// Keeps alpha exact on BC7's lines through all four channels, where a block has only 0 and 255.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BC_BC7_CUTOUT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BC_BC7_CUTOUT_INL_H_
#undef TEXELKIT_BLOCKS_BC_BC7_CUTOUT_INL_H_
#else
#define TEXELKIT_BLOCKS_BC_BC7_CUTOUT_INL_H_
#endif

#include "blocks/fit/ends-inl.h"
#include "blocks/fit/line.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

class CutOutSubset {
 public:
  // `isCutOut` tells the blocks that have no alpha but 0 and 255. The planes must outlive the object.
  HWY_INLINE CutOutSubset(const Plane* rgba, const Plane& weights, Mask isCutOut)
      : rgba_(rgba), weights_(weights), isCutOut_(isCutOut) {
    for (int i = 0; i < 16; ++i) {
      const V opaque = hn::IfThenElseZero(rgba[3][i] > zero(), weights[i]);
      counts_[0] += weights[i] - opaque;
      counts_[1] += opaque;
    }
  }

  HWY_INLINE Mask hasBoth() const { return hn::And(isCutOut_, counts_[0] * counts_[1] > zero()); }

  // For the lanes whose subset has only one of the two values.
  HWY_INLINE PinnedAlpha pinned() const {
    const Mask none = hn::MaskFalse(Floats());
    return {{none, none, none, hn::AndNot(hasBoth(), isCutOut_)},
            hn::IfThenElseZero(counts_[1] > zero(), splat(255))};
  }

  // With both values, only the ends are exact: one gets the holes' mean, the other that of the opaque texels.
  HWY_NOINLINE void useEndsOnly(const bc::LineFormat& format, Line<4>& line, Plane& indices) const {
    const Mask where = hasBoth();
    const EndGrid grid(format.bits[0], true, 0);
    V error = zero();
    for (int c = 0; c < 4; ++c) {
      V sums[2] = {zero(), zero()};
      for (int i = 0; i < 16; ++i) {
        const V value = rgba_[c][i] * weights_[i];
        sums[0] += hn::IfThenZeroElse(rgba_[3][i] > zero(), value);
        sums[1] += hn::IfThenElseZero(rgba_[3][i] > zero(), value);
      }
      for (int end = 0; end < 2; ++end) {
        const V mean = sums[end] / hn::Max(counts_[end], splat(1));
        replace(where, line.ends[end][c], grid.nearest(mean, splat(static_cast<float>(end))));
      }
      for (int i = 0; i < 16; ++i) {
        const V miss = hn::IfThenElse(rgba_[3][i] > zero(), line.ends[1][c], line.ends[0][c]) - rgba_[c][i];
        error = hn::MulAdd(square(miss), weights_[i], error);
      }
    }
    replace(where, line.error, error);
    const V last = splat(static_cast<float>(format.steps));
    for (int i = 0; i < 16; ++i) replace(where, indices[i], hn::IfThenElseZero(rgba_[3][i] > zero(), last));
  }

 private:
  const Plane* rgba_;
  const Plane& weights_;
  Mask isCutOut_;
  V counts_[2] = {zero(), zero()};  // of holes and of opaque texels
};

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
