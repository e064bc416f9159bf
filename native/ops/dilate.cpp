#include "ops/dilate.h"

#include <cstring>

#include "ops/padding/listed_pixels.h"
#include "ops/padding/sweeps.h"

namespace texelkit {

Image dilate(Context& context, const Image& image, const Image* mask, const Dilation& options) {
  const UnusedPixels unused =
      mask ? UnusedPixels::inMask(*mask, image.size) : UnusedPixels(image, options.unusedColor);
  if (options.rings == 0) return image;
  Image filled = context.newImage(image.size, image.format);
  const RingMap map(
      context, filled, unused,
      {.rings = options.rings, .wraps = options.wraps, .maySweep = !info(image.format.type).isInteger64()});
  if (map.rings() == 0) return image;

  const PaddingCanvas canvas(filled, options.keepAlpha);
  {
    const Context::Stage stage(context, 0, 0.1);
    context.copyBytes(image.pixels->bytes(), filled.data());
  }
  {
    const Context::Stage stage(context, 0.1, 0.6);
    fillBySweeps(context, map, canvas);
  }
  {
    const Context::Stage stage(context, 0.6, 1);
    fillListedPixels(context, map, canvas);
  }

  // Pixels in a region depend on filled ones around it, which are put back now.
  const Rect region = image.region();
  if (region == image.frame()) return filled;
  const size_t before = region.x * image.format.pixelBytes();
  const size_t after = (image.width() - region.right()) * image.format.pixelBytes();
  context.parallelRows(image.height(), image.rowBytes(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      const bool crossesRegion = y >= region.y && y < region.bottom();
      std::memcpy(filled.row(y), image.row(y), crossesRegion ? before : image.rowBytes());
      if (crossesRegion) std::memcpy(filled.at(region.right(), y), image.at(region.right(), y), after);
    }
  });
  return filled;
}

}  // namespace texelkit
