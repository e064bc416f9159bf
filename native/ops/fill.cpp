#include "ops/fill.h"

#include <cstring>

#include "ops/edit.h"
#include "simd/pixel_converter.h"
#include "simd/stored.h"

namespace texelkit {
namespace {

PixelPattern patternOf(PixelFormat format, const Color& color) {
  return {encodeColor(format, color).data(), format.pixelBytes()};
}

}  // namespace

Image fill(Context& context, const Image& image, const Color& color, Rect area) {
  const PixelPattern pattern = patternOf(image.format, color);
  return editRuns(context, image, image.region().clip(area), [&](const uint8_t*, uint8_t* to, size_t pixels) {
    storedKernels().fill(pattern, to, pixels * image.format.pixelBytes());
  });
}

Image checkerboard(Context& context, Size size, PixelFormat format, int64_t cellSize, const Color& first,
                   const Color& second) {
  Image image = context.newImage(size, format);
  const PixelPattern patterns[] = {patternOf(format, first), patternOf(format, second)};
  const auto cell = static_cast<int>(std::min<int64_t>(cellSize, kMaxSide));
  context.parallelRows(size.height, image.rowBytes(), [&](int top, int bottom) {
    const uint8_t* drawn[2] = {};
    for (int y = top; y < bottom; ++y) {
      const int parity = y / cell % 2;
      if (drawn[parity]) {
        std::memcpy(image.row(y), drawn[parity], image.rowBytes());
        continue;
      }
      for (int x = 0, color = parity; x < size.width; x += cell, color ^= 1) {
        storedKernels().fill(patterns[color], image.at(x, y),
                             std::min(cell, size.width - x) * format.pixelBytes());
      }
      drawn[parity] = image.row(y);
    }
  });
  return image;
}

}  // namespace texelkit
