// Rounds to the values of a range, which may differ from lane to lane.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_QUANTIZER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_QUANTIZER_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_QUANTIZER_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_QUANTIZER_INL_H_
#endif

#include "blocks/astc/quantization.h"
#include "blocks/astc/search/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

template <int kTop>
class Quantizer {
 public:
  HWY_INLINE explicit Quantizer(const PerLane<const Ladder*>& ladders)
      : perIndex_(fromLanes([&](size_t lane) { return ladders.lanes[lane]->perIndex; })),
        perGroup_(fromLanes([&](size_t lane) { return ladders.lanes[lane]->perGroup; })),
        inverseBase_(fromLanes([&](size_t lane) { return ladders.lanes[lane]->inverseBase; })),
        lastIndex_(fromLanes([&](size_t lane) { return ladders.lanes[lane]->lastIndex; })),
        scale_(fromLanes([&](size_t lane) { return ladders.lanes[lane]->scale; })) {}

  // May take the second nearest value where the steps are uneven.
  HWY_INLINE V roughly(V value) const { return unfold(value, valueAt(hn::Round(fold(value) * scale_))); }

  HWY_INLINE V nearest(V value) const {
    const V folded = fold(value);
    const V index = hn::Floor(folded * scale_);
    const V below = valueAt(index), above = valueAt(index + splat(1));
    return unfold(value, hn::IfThenElse(hn::Gt(folded + folded, below + above), above, below));
  }

  HWY_INLINE V step() const { return perIndex_; }

 private:
  static HWY_INLINE V fold(V value) { return hn::Max(hn::Min(value, splat(kTop) - value), zero()); }
  static HWY_INLINE V unfold(V value, V low) {
    return hn::IfThenElse(hn::Gt(value, splat(kTop / 2.f)), splat(kTop) - low, low);
  }

  HWY_INLINE V valueAt(V index) const {
    index = hn::Min(index, lastIndex_);
    const V groups = hn::Floor(hn::MulAdd(index, inverseBase_, splat(0.1f)));
    return hn::Floor(hn::MulAdd(groups, perGroup_, index * perIndex_));
  }

  V perIndex_;
  V perGroup_;
  V inverseBase_;
  V lastIndex_;
  V scale_;
};

using ColorQuantizer = Quantizer<255>;
using WeightQuantizer = Quantizer<64>;

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
