#include "ops/invert.h"

#include "ops/edit.h"
#include "simd/pixel_converter.h"
#include "simd/stored.h"

namespace texelkit {

Image invert(Context& context, const Image& image, bool alphaToo) {
  const PixelFormat format = image.format;
  PixelBytes selected;
  selected.fill(0xff);
  if (!alphaToo && format.hasAlpha() && format.layout != Layout::A) {
    std::fill_n(&selected[format.alphaIndex() * format.componentBytes()], format.componentBytes(), 0);
  }
  const PixelPattern pattern(selected.data(), format.pixelBytes());
  return editRuns(context, image, image.region(), [&](const uint8_t* from, uint8_t* to, size_t pixels) {
    storedKernels().invert(format.type, pattern, from, to, pixels * format.pixelBytes());
  });
}

}  // namespace texelkit
