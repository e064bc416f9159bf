#include "ops/dilate.h"

#include "core/exact.h"
#include "core/pixel_copy.h"
#include "ops/edit.h"
#include "ops/frontier.h"
#include "simd/mix.h"

namespace texelkit {
namespace {

constexpr size_t kBatch = Frontier::kBatch;

template <class W>
void meansAs(PixelFormat format, const uint8_t* neighbours, const Frontier::Batch& batch, uint8_t* means) {
  alignas(64) W values[8 * kBatch * 4 + 4];
  alignas(64) W results[kBatch * 4 + 4];
  loadRow(format.type, neighbours, values, batch.neighbourTotal * format.channels());
  kernelsFor<W>(mixKernels())
      .meanOfRuns(values, batch.neighbourCounts, results, batch.count, format.channels());
  storeRow(format.type, results, means, batch.count * format.channels());
}

void exactMeans(PixelFormat format, const uint8_t* neighbours, const Frontier::Batch& batch, uint8_t* means) {
  const TypeInfo& type = info(format.type);
  const size_t pixelBytes = format.pixelBytes();
  for (size_t i = 0; i < batch.count; ++i) {
    const size_t count = batch.neighbourCounts[i];
    for (size_t at = 0; at < pixelBytes; at += format.componentBytes()) {
      Int128 sum = 0;
      for (size_t n = 0; n < count; ++n) sum += readCode(type, neighbours + n * pixelBytes + at);
      storeRatio(type, sum, 1, count, means + i * pixelBytes + at);
    }
    neighbours += count * pixelBytes;
  }
}

void fillBatch(const Image& image, const Frontier::Batch& batch, bool keepAlpha) {
  const PixelFormat format = image.format;
  const size_t pixelBytes = format.pixelBytes();
  uint8_t* const pixels = image.data();
  alignas(64) uint8_t neighbours[8 * kBatch * kMaxPixelBytes];
  gatherPixels(pixelBytes, batch.neighbourTotal, neighbours,
               [pixels, pixelBytes, indices = batch.neighbours](size_t i) {
                 return pixels + indices[i] * pixelBytes;
               });

  // Each type's sums are exact, so a mean is rounded once, ties to even.
  alignas(64) uint8_t means[kBatch * kMaxPixelBytes];
  const TypeInfo& type = info(format.type);
  (type.isInteger64()                 ? exactMeans
   : type.bytes <= 2 && !type.isFloat ? meansAs<float>
                                      : meansAs<double>)(format, neighbours, batch, means);

  // Alpha is first or last, so the rest of a pixel is in one piece.
  const size_t skipped = keepAlpha && format.hasAlpha() ? format.componentBytes() : 0;
  const size_t offset = format.alphaIndex() == 0 ? skipped : 0;
  withPixelBytes(pixelBytes - skipped, [&](auto bytes) {
    for (size_t i = 0; i < batch.count; ++i) {
      std::memcpy(pixels + batch.pixels[i] * pixelBytes + offset, means + i * pixelBytes + offset, bytes);
    }
  });
}

}  // namespace

Image dilate(Context& context, const Image& image, const Image* mask, const Dilation& options) {
  const UnusedPixels unused =
      mask ? UnusedPixels::inMask(*mask, image.size) : UnusedPixels(image, options.unusedColor);
  if (options.rings == 0) return image;
  context.reserve(image.byteLength());
  Frontier frontier(context, image.size, unused, options.wraps);
  if (frontier.empty()) return image;

  // Pixels in the region depend on filled ones around it, so with a region all is filled on a copy.
  const Rect region = image.region();
  const bool whole = region == image.frame();
  Image filled = whole ? beginEdit(context, image, Rect{}) : newCopy(context, image);
  frontier.walk(options.rings, filled.pixels->bytes(),
                [&](const Frontier::Batch& batch) { fillBatch(filled, batch, options.keepAlpha); });
  if (whole) return filled;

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
