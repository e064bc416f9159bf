#include "ops/create.h"

#include <cstring>

namespace texelkit {

Image createImage(Context& context, Size size, PixelFormat format, Bytes pixels) {
  Image image = context.newImage(size, format);
  if (pixels.empty()) {
    context.parallelRanges(image.byteLength(), 1, [&](size_t begin, size_t end) {
      std::memset(image.data() + begin, 0, end - begin);
    });
  } else {
    context.copyBytes(pixels, image.data());
  }
  return image;
}

}  // namespace texelkit
