#include "ops/sample.h"

#include "core/error.h"
#include "ops/filter/split_position.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

// A neighbour without weight is not read, so its NaN does not spread.
template <class Read>
Color interpolate(double fraction, const Read& read) {
  Color color = read(0);
  if (fraction == 0) return color;
  const Color next = read(1);
  for (size_t c = 0; c < color.size(); ++c) {
    if (color[c] != next[c]) color[c] = color[c] * (1 - fraction) + next[c] * fraction;
  }
  return color;
}

}  // namespace

Color pixelColor(const Image& image, int64_t x, int64_t y) {
  if (x < 0 || y < 0 || x >= image.width() || y >= image.height()) {
    fail(ErrorCode::InvalidArgument, "expected x and y to be inside the ", image.size, " image, but got (", x,
         ", ", y, ')');
  }
  return decodeColor(image.format, image.at(static_cast<int>(x), static_cast<int>(y)));
}

Color bilinearColor(const Image& image, double x, double y, EdgeFilter edge) {
  const SplitPosition left = splitPosition(x, image.width(), edge);
  const SplitPosition top = splitPosition(y, image.height(), edge);
  return interpolate(top.fraction, [&](int down) {
    const int row = resolveEdge(top.whole + down, image.height(), edge);
    return interpolate(left.fraction, [&](int right) {
      const int column = resolveEdge(left.whole + right, image.width(), edge);
      if (row != kOutside && column != kOutside) return decodeColor(image.format, image.at(column, row));
      return kOutsideColor;
    });
  });
}

}  // namespace texelkit
