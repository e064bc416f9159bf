#include "formats/common/orientation.h"

#include <cstring>

namespace texelkit {

Image Orientation::apply(Context& context, Image stored) const {
  if (tag_ == 1) return stored;
  // Both are about the stored image's axes.
  const bool reversesX = tag_ == 2 || tag_ == 3 || tag_ == 7 || tag_ == 8;
  const bool reversesY = tag_ == 3 || tag_ == 4 || tag_ == 6 || tag_ == 7;
  const size_t pixelBytes = stored.format.pixelBytes();
  Image upright = context.newImage(apply(stored.size), stored.format);
  context.parallelRows(upright.height(), upright.rowBytes(), [&](int begin, int end) {
    // In narrow columns, so that a transposed read stays in the cache.
    constexpr int kColumn = 64;
    for (int left = 0; left < upright.width(); left += kColumn) {
      for (int y = begin; y < end; ++y) {
        for (int x = left; x < std::min(left + kColumn, upright.width()); ++x) {
          const int u = transposes() ? y : x;
          const int v = transposes() ? x : y;
          std::memcpy(
              upright.at(x, y),
              stored.at(reversesX ? stored.width() - 1 - u : u, reversesY ? stored.height() - 1 - v : v),
              pixelBytes);
        }
      }
    }
  });
  return upright;
}

}  // namespace texelkit
