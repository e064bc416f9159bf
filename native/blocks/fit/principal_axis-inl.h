// Orders a block's texels along the direction in which they vary most.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_FIT_PRINCIPAL_AXIS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_FIT_PRINCIPAL_AXIS_INL_H_
#undef TEXELKIT_BLOCKS_FIT_PRINCIPAL_AXIS_INL_H_
#else
#define TEXELKIT_BLOCKS_FIT_PRINCIPAL_AXIS_INL_H_
#endif

#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

// Power iteration on the covariance, from its column with the largest variance.
template <int kChannels>
HWY_INLINE void findAxis(const Plane (&centered)[kChannels], V (&axis)[kChannels]) {
  V covariance[kChannels][kChannels];
  V largest = splat(-1);
  for (int a = 0; a < kChannels; ++a) {
    axis[a] = zero();
    for (int b = a; b < kChannels; ++b) {
      V sum = zero();
      for (int i = 0; i < 16; ++i) sum = hn::MulAdd(centered[a][i], centered[b][i], sum);
      covariance[a][b] = covariance[b][a] = sum;
    }
  }
  for (int a = 0; a < kChannels; ++a) {
    for (int b = 0; b < kChannels; ++b) replace(covariance[a][a] > largest, axis[b], covariance[a][b]);
    largest = hn::Max(largest, covariance[a][a]);
  }
  const V scale = splat(1) / hn::Max(largest, splat(1e-3f));
  for (int round = 0; round < 3; ++round) {
    V next[kChannels];
    for (int a = 0; a < kChannels; ++a) {
      next[a] = zero();
      for (int b = 0; b < kChannels; ++b) next[a] = hn::MulAdd(covariance[a][b], axis[b], next[a]);
    }
    for (int a = 0; a < kChannels; ++a) axis[a] = next[a] * scale;
  }
}

// From 0 to 1, for texels that have had their mean taken off.
template <int kChannels>
HWY_INLINE Plane placesAlongAxis(const Plane (&centered)[kChannels]) {
  Plane places;
  for (int i = 0; i < 16; ++i) places[i] = centered[0][i];
  if constexpr (kChannels > 1) {
    V axis[kChannels];
    findAxis(centered, axis);
    for (int i = 0; i < 16; ++i) {
      places[i] *= axis[0];
      for (int c = 1; c < kChannels; ++c) places[i] = hn::MulAdd(centered[c][i], axis[c], places[i]);
    }
  }
  const auto [lowest, highest] = rangeOf(places);
  const V scale = splat(1) / hn::Max(highest - lowest, splat(1e-3f));
  for (V& place : places.texels) place = (place - lowest) * scale;
  return places;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
