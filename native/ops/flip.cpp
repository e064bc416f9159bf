#include "ops/flip.h"

#include <cstring>

#include "ops/edit.h"
#include "ops/pixel_writer.h"
#include "simd/stored.h"

namespace texelkit {

Image flipY(Context& context, const Image& image) {
  const Rect area = image.region();
  Image result = beginEdit(context, image, area);
  const bool inPlace = result.pixels == image.pixels;
  const size_t bytes = area.width * image.format.pixelBytes();
  context.parallelRows(inPlace ? area.height / 2 : area.height, 2 * bytes, [&](int begin, int end) {
    const PixelWriter writer(result);
    for (int i = begin; i < end; ++i) {
      uint8_t* opposite = image.at(area.x, area.bottom() - 1 - i);
      if (inPlace) {
        storedKernels().swap(result.at(area.x, area.y + i), opposite, bytes);
      } else {
        writer.copy(static_cast<size_t>(area.y + i) * image.width() + area.x, area.width, opposite);
      }
    }
  });
  return result;
}

Image flipX(Context& context, const Image& image) {
  const Rect area = image.region();
  Image result = beginEdit(context, image, area);
  const size_t pixelBytes = image.format.pixelBytes();
  constexpr size_t kChunkBytes = 4096;
  const auto chunkPixels = static_cast<int>(kChunkBytes / pixelBytes);
  const int half = divideRoundingUp(area.width, 2);
  context.parallelRows(area.height, area.width * pixelBytes, [&](int begin, int end) {
    // Both ends are read before either is written, so this also works in place.
    uint8_t left[kChunkBytes];
    uint8_t right[kChunkBytes];
    for (int y = area.y + begin; y < area.y + end; ++y) {
      for (int done = 0; done < half; done += chunkPixels) {
        const int pixels = std::min(chunkPixels, half - done);
        const int leftX = area.x + done;
        const int rightX = area.right() - done - pixels;
        storedKernels().reverse(image.at(leftX, y), left, pixels, pixelBytes);
        storedKernels().reverse(image.at(rightX, y), right, pixels, pixelBytes);
        std::memcpy(result.at(leftX, y), right, pixels * pixelBytes);
        std::memcpy(result.at(rightX, y), left, pixels * pixelBytes);
      }
    }
  });
  return result;
}

}  // namespace texelkit
