#include "formats/common/orientation.h"

#include <cstring>

#include "ops/turn.h"
#include "simd/stored.h"

namespace texelkit {

Image Orientation::apply(Context& context, Image stored) const {
  if (tag_ == 1) return stored;
  // Both are about the stored image's axes.
  const bool reversesX = tag_ == 2 || tag_ == 3 || tag_ == 7 || tag_ == 8;
  const bool reversesY = tag_ == 3 || tag_ == 4 || tag_ == 6 || tag_ == 7;
  Image upright = context.newImage(apply(stored.size), stored.format);
  if (transposes()) {
    transposeArea(context, stored, stored.frame(), {reversesX, reversesY}, upright, upright.frame());
    return upright;
  }
  context.parallelRows(upright.height(), upright.rowBytes(), [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const uint8_t* row = stored.row(reversesY ? stored.height() - 1 - y : y);
      if (reversesX) {
        storedKernels().reverse(row, upright.row(y), stored.width(), stored.format.pixelBytes());
      } else {
        std::memcpy(upright.row(y), row, stored.rowBytes());
      }
    }
  });
  return upright;
}

}  // namespace texelkit
