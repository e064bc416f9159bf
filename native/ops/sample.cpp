#include "ops/sample.h"

#include <cmath>

#include "core/error.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

// A position that stands for the same pixel, and fits an integer.
int64_t nearby(double whole, int size, EdgeFilter edge) {
  const bool periodic = edge == EdgeFilter::Repeat || edge == EdgeFilter::Mirror;
  return static_cast<int64_t>(periodic ? std::fmod(whole, 2.0 * size) : std::clamp(whole, -2.0, size + 1.0));
}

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
  const int64_t left = nearby(std::floor(x), image.width(), edge);
  const int64_t top = nearby(std::floor(y), image.height(), edge);
  return interpolate(y - std::floor(y), [&](int down) {
    const int row = resolveEdge(top + down, image.height(), edge);
    return interpolate(x - std::floor(x), [&](int right) {
      const int column = resolveEdge(left + right, image.width(), edge);
      if (row != kOutside && column != kOutside) return decodeColor(image.format, image.at(column, row));
      return kOutsideColor;
    });
  });
}

}  // namespace texelkit
