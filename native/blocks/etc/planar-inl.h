// The planar mode of ETC2: a gradient through three colours. Its channels are independent.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_ETC_PLANAR_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ETC_PLANAR_INL_H_
#undef TEXELKIT_BLOCKS_ETC_PLANAR_INL_H_
#else
#define TEXELKIT_BLOCKS_ETC_PLANAR_INL_H_
#endif

#include "blocks/etc/palette-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::etc_fit {

// The values at the origin, four texels to the right, and four below.
struct Corners {
  V values[3];
};

HWY_INLINE Corners leastSquaresPlane(const Block& block, int channel) {
  V across = zero();
  V down = zero();
  for (int x = 0; x < 4; ++x) {
    for (int y = 0; y < 4; ++y) {
      const V value = block.texels[etc::texelNumber(x, y)].color[channel];
      across = hn::MulAdd(value, number(2 * x - 3), across);
      down = hn::MulAdd(value, number(2 * y - 3), down);
    }
  }
  across *= splat(0.1f);
  down *= splat(0.1f);
  const V origin = block.mean[channel] - (across + down) * splat(0.375f);
  return {{origin, origin + across, origin + down}};
}

inline HWY_NOINLINE V planeError(const Block& block, int channel, Grid grid, const Corners& codes) {
  const V origin = grid.widen(codes.values[0]);
  const V across = (grid.widen(codes.values[1]) - origin) * splat(0.25f);
  const V down = (grid.widen(codes.values[2]) - origin) * splat(0.25f);
  V error = zero();
  V top = origin + splat(0.5f);
  for (int x = 0; x < 4; ++x, top += across) {
    V value = top;
    for (int y = 0; y < 4; ++y, value += down) {
      const V miss = toByte(hn::Floor(value)) - block.texels[etc::texelNumber(x, y)].color[channel];
      error = hn::MulAdd(miss, miss, error);
    }
  }
  return error;
}

// Tries the `width` codes nearest to each ideal corner, in all combinations.
inline HWY_NOINLINE Encoding fitPlanar(const Block& block, int width) {
  Encoding result = noEncoding(Mode::Planar);
  V total = zero();
  for (int c = 0; c < 3; ++c) {
    const Grid grid(c == 1 ? 7 : 6);
    Corners lowest = leastSquaresPlane(block, c);
    for (V& value : lowest.values) value = hn::Round(grid.place(value) - number(width - 1) * splat(0.5f));
    V least = splat(kWorst);
    for (int combination = 0; combination < width * width * width; ++combination) {
      Corners codes;
      for (int i = 0, rest = combination; i < 3; ++i, rest /= width) {
        codes.values[i] = grid.limit(lowest.values[i] + number(rest % width));
      }
      const V error = planeError(block, c, grid, codes);
      for (int i = 0; i < 3; ++i) replace(error < least, result.colors[i][c], codes.values[i]);
      least = hn::Min(least, error);
    }
    total += least;
  }
  result.error = hn::IfThenElse(block.holes, splat(kWorst), total);
  return result;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks::etc_fit
HWY_AFTER_NAMESPACE();

#endif
