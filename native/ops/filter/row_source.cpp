#include "ops/filter/row_source.h"

#include <algorithm>

#include "core/pixel_copy.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

void repeatPixel(const uint8_t* pixel, size_t pixelBytes, int count, uint8_t* to) {
  gatherPixels(pixelBytes, count, to, [=](size_t) { return pixel; });
}

void reverseInPlace(uint8_t* pixels, size_t pixelBytes, int count) {
  withPixelBytes(pixelBytes, [&](auto bytes) {
    for (uint8_t *a = pixels, *b = pixels + (count - 1) * bytes; a < b; a += bytes, b -= bytes) {
      std::swap_ranges(a, a + bytes, b);
    }
  });
}

}  // namespace

void RowSource::copy(int64_t x, int64_t y, int count, void* to) const {
  const size_t bytes = pixelBytes();
  auto* out = static_cast<uint8_t*>(to);
  const int row = resolveEdge(y, size_.height, edge_);
  if (row == kOutside) return repeatPixel(outside(), bytes, count, out);

  while (count > 0) {
    const EdgeRun run = edgeRun(x, count, size_.width, edge_);
    if (run.first == kOutside) {
      repeatPixel(outside(), bytes, run.count, out);
    } else if (run.step == 1) {
      load(run.first, row, run.count, out);
    } else if (run.step == 0) {
      load(run.first, row, 1, out);
      repeatPixel(out, bytes, run.count - 1, out + bytes);
    } else {
      load(run.first - run.count + 1, row, run.count, out);
      reverseInPlace(out, bytes, run.count);
    }
    x += run.count;
    count -= run.count;
    out += run.count * bytes;
  }
}

void RowSource::load(int x, int y, int count, uint8_t* to) const {
  std::memcpy(to, storedAt(x, y), count * pixelBytes());
}

StoredSource::StoredSource(const Image& image, EdgeFilter edge)
    : RowSource(image.size, edge,
                {encodeColor(image.format, kOutsideColor).data(), image.format.pixelBytes()}, image.data()) {}

}  // namespace texelkit
