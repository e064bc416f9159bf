#include "formats/common/byte_writer.h"
#include "formats/common/export_format.h"
#include "formats/common/raster/runs.h"
#include "formats/common/raster/samples.h"
#include "formats/common/raster/strips.h"
#include "formats/tga/tga.h"

namespace texelkit {
namespace {

// Packets end with the row, as version 2.0 asks.
template <size_t kBytes>
uint8_t* packRow(const uint8_t* row, size_t pixels, uint8_t* to) {
  splitIntoRuns(
      pixels, {.shortestRun = kBytes == 1 ? 3 : 2, .longestRun = 128, .longestLiteral = 128},
      [&](size_t i, size_t j) { return std::memcmp(row + i * kBytes, row + j * kBytes, kBytes) == 0; },
      [&](bool isRun, size_t first, size_t count) {
        *to++ = static_cast<uint8_t>((isRun ? 128 : 0) | (count - 1));
        to = std::copy_n(row + first * kBytes, isRun ? kBytes : count * kBytes, to);
      });
  return to;
}

// With an extension area, if there is anything to declare and its offset fits.
void writeFooter(Output& output, PixelFormat format, const EncodeOptions& options) {
  using enum TgaAttributes;
  const bool srgb = options.colorSpace == ColorSpace::Srgb;
  const TgaAttributes attributes = !format.hasAlpha()      ? Absent
                                   : options.premultiplied ? PremultipliedAlpha
                                                           : Alpha;
  const bool extended = (srgb || attributes == PremultipliedAlpha) && output.size() <= UINT32_MAX;
  ByteWriter footer;
  if (extended) {
    footer.little<uint16_t>(kTgaExtensionBytes).zeros(kTgaGammaOffset - 2);
    footer.little<uint16_t>(srgb ? 22 : 0).little<uint16_t>(srgb ? 10 : 0);
    footer.zeros(kTgaExtensionBytes - 1 - footer.size()).u8(static_cast<uint8_t>(attributes));
  }
  footer.little<uint32_t>(extended ? static_cast<uint32_t>(output.size()) : 0).zeros(4);
  output.write(footer.text(kTgaSignature).bytes());
}

}  // namespace

Holding tgaHolds(PixelFormat image, const EncodeOptions&) {
  return {exportFormat(image, {.grey = true, .greyAlpha = true, .alpha = true})};
}

void encodeTga(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  if (image.width() > 65535 || image.height() > 65535) {
    fail(ErrorCode::EncodeFailed, "expected a size of at most 65535x65535, but got ", image.size);
  }
  const PixelFormat format = blueFirst(tgaHolds(image.format, options).format);
  const bool runLengths = options.compression == "rle";
  const auto width = static_cast<size_t>(image.width());
  const size_t pixelBytes = format.pixelBytes();

  ByteWriter header;
  header.zeros(2).u8((pixelBytes <= 2 ? 3 : 2) | (runLengths ? 8 : 0)).zeros(9);
  header.little<uint16_t>(static_cast<uint16_t>(width))
      .little<uint16_t>(static_cast<uint16_t>(image.height()));
  // Bottom-up is the one row order that every game engine reads.
  header.u8(static_cast<uint8_t>(8 * pixelBytes)).u8(format.hasAlpha() ? 8 : 0);
  output.write(header.bytes());

  constexpr std::array kPackers{packRow<1>, packRow<2>, packRow<3>, packRow<4>};
  writeRows(context, output, image, {format, true, width * (pixelBytes + 1)},
            [&](const uint8_t* row, uint8_t* to) {
              return runLengths ? kPackers[pixelBytes - 1](row, width, to)
                                : std::copy_n(row, width * pixelBytes, to);
            });
  writeFooter(output, format, options);
}

}  // namespace texelkit
