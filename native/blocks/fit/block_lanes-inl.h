// Vectors that hold one block in each lane. No lane's result may depend on another lane, so that the width of
// the vectors does not show in the output: work is skipped only where it would change no lane.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_FIT_BLOCK_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_FIT_BLOCK_LANES_INL_H_
#undef TEXELKIT_BLOCKS_FIT_BLOCK_LANES_INL_H_
#else
#define TEXELKIT_BLOCKS_FIT_BLOCK_LANES_INL_H_
#endif

#include "blocks/bc/encode.h"
#include "blocks/bc/pack.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

using Floats = hn::CappedTag<float, bc::Batch::kCapacity>;
using Words = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
using Mask = hn::Mask<Floats>;

constexpr size_t kBlockLanes = kLanes<Floats>;
// More than any block's squared error.
constexpr float kWorst = 1e30f;

HWY_INLINE V splat(float value) { return hn::Set(Floats(), value); }
HWY_INLINE V zero() { return hn::Zero(Floats()); }
HWY_INLINE V square(V v) { return v * v; }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(Floats(), mask); }
HWY_INLINE void replace(Mask where, V& value, V other) { value = hn::IfThenElse(where, other, value); }

// A value for each texel.
struct Plane {
  HWY_INLINE V& operator[](int texel) { return texels[texel]; }
  HWY_INLINE const V& operator[](int texel) const { return texels[texel]; }

  V texels[16];
};

HWY_INLINE Plane planeOf(float value) {
  Plane plane;
  for (V& texel : plane.texels) texel = splat(value);
  return plane;
}

HWY_INLINE void replace(Mask where, Plane& plane, const Plane& other) {
  for (int i = 0; i < 16; ++i) replace(where, plane[i], other[i]);
}

struct Range {
  V lowest;
  V highest;
};

HWY_INLINE Range rangeOf(const Plane& plane) {
  Range range{plane[0], plane[0]};
  for (int i = 1; i < 16; ++i) range = {hn::Min(range.lowest, plane[i]), hn::Max(range.highest, plane[i])};
  return range;
}

HWY_INLINE Plane loadChannel(const bc::Batch& batch, size_t firstLane, int channel) {
  Plane plane;
  for (int i = 0; i < 16; ++i) {
    const auto texels =
        hn::BitCast(Words(), hn::Load(hn::RebindToUnsigned<Floats>(), batch.texels[i] + firstLane));
    plane[i] = hn::ConvertTo(Floats(), hn::ShiftRightSame(texels, 8 * channel) & hn::Set(Words(), 255));
  }
  return plane;
}

// The whole numbers in a vector, for scalar code.
class LaneValues {
 public:
  HWY_INLINE explicit LaneValues(V v) { hn::StoreU(hn::ConvertTo(Words(), v), Words(), values_); }
  int operator[](size_t lane) const { return values_[lane]; }

 private:
  int32_t values_[kBlockLanes];
};

// The bytes in an array of vectors, as an array for each lane.
template <class Array>
class LaneArrays {
 public:
  // Fills four bytes from `offset` on, or with `count` below 4 pads them with zeros.
  HWY_INLINE void set(size_t offset, const V* values, int count) {
    auto packed = hn::Zero(Words());
    for (int i = 0; i < count; ++i) packed |= hn::ShiftLeftSame(hn::ConvertTo(Words(), values[i]), 8 * i);
    hn::StoreU(packed, Words(), words_[offset / 4]);
  }

  Array operator[](size_t lane) const {
    int32_t words[kWords];
    for (size_t i = 0; i < kWords; ++i) words[i] = words_[i][lane];
    return std::bit_cast<Array>(words);
  }

 private:
  static constexpr size_t kWords = sizeof(Array) / 4;

  int32_t words_[kWords][kBlockLanes];
};

HWY_INLINE LaneArrays<bc::Indices> splitIndices(const Plane& indices) {
  LaneArrays<bc::Indices> split;
  for (int i = 0; i < 16; i += 4) split.set(i, &indices[i], 4);
  return split;
}

template <int kChannels>
HWY_INLINE LaneArrays<bc::EndPair> splitEnds(const V (&ends)[2][kChannels]) {
  LaneArrays<bc::EndPair> split;
  split.set(0, ends[0], kChannels);
  split.set(4, ends[1], kChannels);
  return split;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
