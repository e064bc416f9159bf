#include "ops/convert.h"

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
    converter(image.data() + begin * inBytes, result.data() + begin * outBytes, end - begin);
  });
  return result;
}

}  // namespace texelkit
