#include "ops/filter/row_source.h"

#include <algorithm>

#include "core/pixel_copy.h"
#include "core/prefetch.h"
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

void RowSource::copyAcrossEdge(int64_t x, int64_t y, int count, uint8_t* to) const {
  const size_t bytes = pixelBytes();

  const int row = resolveEdge(y, size_.height, edge_);
  if (row == kOutside) return repeatPixel(outside(), bytes, count, to);

  while (count > 0) {
    const EdgeRun run = edgeRun(x, count, size_.width, edge_);
    if (run.first == kOutside) {
      repeatPixel(outside(), bytes, run.count, to);
    } else if (run.step == 1) {
      load(run.first, row, run.count, to);
    } else if (run.step == 0) {
      load(run.first, row, 1, to);
      repeatPixel(to, bytes, run.count - 1, to + bytes);
    } else {
      load(run.first - run.count + 1, row, run.count, to);
      reverseInPlace(to, bytes, run.count);
    }
    x += run.count;
    count -= run.count;
    to += run.count * bytes;
  }
}

void RowSource::load(int x, int y, int count, uint8_t* to) const {
  std::memcpy(to, storedAt(x, y), count * pixelBytes());
}

void RowSource::prefetchAcrossEdge(int64_t x, int64_t y, int count) const {
  const int row = resolveEdge(y, size_.height, edge_);
  while (row != kOutside && count > 0) {
    const EdgeRun run = edgeRun(x, count, size_.width, edge_);
    if (run.step != 0)
      texelkit::prefetch(storedAt(run.step > 0 ? run.first : run.first - run.count + 1, row),
                         run.count * storedBytes_);
    x += run.count;
    count -= run.count;
  }
}

StoredSource::StoredSource(const Image& image, EdgeFilter edge)
    : RowSource(image, edge, {encodeColor(image.format, kOutsideColor).data(), image.format.pixelBytes()},
                true) {}

}  // namespace texelkit
