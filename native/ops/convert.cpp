#include "ops/convert.h"

#include <bit>

#include "ops/edit.h"
#include "ops/pixel_writer.h"
#include "simd/pixel_converter.h"

namespace texelkit {

Image convert(Context& context, const Image& image, PixelFormat format) {
  format = format.orElse(image.format);
  if (format == image.format) return image;
  Image result = context.newImage(image.size, format);
  const PixelConverter converter(image.format, format);
  const size_t inBytes = image.format.pixelBytes();
  const size_t outBytes = format.pixelBytes();
  context.parallelRanges(image.size.pixels(), inBytes + outBytes, [&](size_t begin, size_t end) {
    const PixelWriter writer(result);
    const size_t step = writer.chunkPixels();
    for (; begin < end; begin += step) {
      const size_t pixels = std::min(step, end - begin);
      writer.write(begin, pixels,
                   [&](uint8_t* to) { converter(image.data() + begin * inBytes, to, pixels); });
    }
  });
  return result;
}

Image convertRangeTo8Bits(Context& context, const Image& image, const Color& low, const Color& high) {
  if (!info(image.format.type).isFloat) {
    fail(ErrorCode::InvalidArgument, "expected image to have a float type, but got ",
         info(image.format.type).name);
  }
  Image result = context.newImage(image.size, {image.format.layout, ComponentType::UInt8Norm});
  const PixelBytes lowPixel = encodeColor({image.format.layout, ComponentType::Float64}, low);
  const PixelBytes highPixel = encodeColor({image.format.layout, ComponentType::Float64}, high);
  const auto lows = std::bit_cast<std::array<double, 4>>(lowPixel);
  const auto highs = std::bit_cast<std::array<double, 4>>(highPixel);
  const int channels = image.format.channels();

  context.parallelRanges(image.size.pixels(), image.format.pixelBytes(), [&](size_t begin, size_t end) {
    Planes<double> planes;
    alignas(64) double mapped[4 * kPlanePixels];
    for (; begin < end; begin += kPlanePixels) {
      const size_t pixels = std::min(kPlanePixels, end - begin);
      loadPlanes(image.format, image.data() + begin * image.format.pixelBytes(), pixels, planes);
      for (int c = 0; c < channels; ++c) {
        if (lows[c] != highs[c])
          planeKernels().doubles.mapLinearly(planes[c], pixels, lows[c], 1, highs[c] - lows[c]);
      }
      planeKernels().doubles.merge(planes, channels, pixels, mapped);
      storeRow(result.format.type, mapped, result.data() + begin * channels, pixels * channels, 255);
    }
  });
  return result;
}

}  // namespace texelkit
