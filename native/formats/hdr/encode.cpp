#include <bit>

#include "formats/hdr/hdr.h"
#include "formats/common/raster/runs.h"
#include "formats/common/raster/strips.h"

namespace texelkit {
namespace {

// Rounds to nearest. The format has no negative values, no NaN and no infinity.
std::array<uint8_t, 4> toRgbe(const float* pixel) {
  constexpr float kLargest = 255 * 0x1p119f;
  constexpr float kSmallest = 0x1p-120f;
  float color[3];
  for (int c = 0; c < 3; ++c) color[c] = pixel[c] > 0 ? std::min(pixel[c], kLargest) : 0;
  const float brightest = std::max({color[0], color[1], color[2]});
  if (brightest < kSmallest) return {};
  // The exponent of the brightest value once that is rounded to eight significant bits.
  const uint32_t floatExponent = (std::bit_cast<uint32_t>(brightest) + 0x8000) >> 23;
  const auto scale = std::bit_cast<float>((127 + 134 - floatExponent) << 23);
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and the sum is exact in a double.
  const auto mantissa = [&](int c) { return static_cast<uint8_t>(double{color[c] * scale} + 0.5); };
  return {mantissa(0), mantissa(1), mantissa(2), static_cast<uint8_t>(floatExponent + 2)};
}

uint8_t* packScanLine(const float* row, size_t width, uint8_t* to) {
  const Buffer planes(4 * width);
  for (size_t x = 0; x < width; ++x) {
    const auto rgbe = toRgbe(row + 3 * x);
    for (size_t c = 0; c < 4; ++c) planes.data()[c * width + x] = rgbe[c];
  }
  for (const size_t byte : {size_t{2}, size_t{2}, width >> 8, width}) *to++ = static_cast<uint8_t>(byte);
  for (size_t c = 0; c < 4; ++c) {
    const uint8_t* plane = planes.data() + c * width;
    splitIntoRuns(
        width, {.shortestRun = 3, .longestRun = 127, .longestLiteral = 128},
        [&](size_t i, size_t j) { return plane[i] == plane[j]; },
        [&](bool isRun, size_t first, size_t count) {
          *to++ = static_cast<uint8_t>(isRun ? 128 + count : count);
          to = std::copy_n(plane + first, isRun ? 1 : count, to);
        });
  }
  return to;
}

}  // namespace

Holding hdrHolds(PixelFormat, const EncodeOptions&) { return {{Layout::RGB, ComponentType::Float32}, true}; }

void encodeHdr(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const auto width = static_cast<size_t>(image.width());
  output.writeText(concat("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ", image.height(), " +X ", width, '\n'));
  const RowFormat format{hdrHolds(image.format, options).format, false, 4 + 4 * (width + width / 128 + 1)};
  writeRows(context, output, image, format, [&](const uint8_t* pixels, uint8_t* to) {
    const auto* row = reinterpret_cast<const float*>(pixels);
    if (allowsComponentRuns(width)) return packScanLine(row, width, to);
    for (size_t x = 0; x < width; ++x) to = std::copy_n(toRgbe(row + 3 * x).begin(), 4, to);
    return to;
  });
}

}  // namespace texelkit
