#include "formats/common/export_format.h"
#include "formats/pnm/pnm.h"
#include "formats/common/raster/samples.h"
#include "formats/common/raster/strips.h"

namespace texelkit {
namespace {

constexpr PixelFormat kBitsFormat{Layout::Lum, ComponentType::UInt8Norm};

// Grey below one half is black.
void encodeBits(Context& context, const Image& image, Output& output) {
  const auto width = static_cast<size_t>(image.width());
  const size_t bytes = divideRoundingUp<size_t>(width, 8);
  output.writeText(concat("P4\n", width, ' ', image.height(), '\n'));
  const RowFormat format{kBitsFormat, false, bytes};
  writeRows(context, output, image, format, [&](const uint8_t* row, uint8_t* to) {
    std::memset(to, 0, bytes);
    for (size_t x = 0; x < width; ++x) to[x / 8] |= static_cast<uint8_t>((~row[x] & 128) >> x % 8);
    return to + bytes;
  });
}

}  // namespace

Holding pnmHolds(PixelFormat image, const EncodeOptions& options) {
  if (options.extension == "pbm") return {kBitsFormat, true};
  const bool pam = options.extension == "pam";
  PixelFormat format = exportFormat(
      image, {.grey = options.extension != "ppm", .greyAlpha = pam, .alpha = pam, .sixteenBits = true});
  if (options.extension == "pgm") format.layout = Layout::Lum;
  return {format};
}

Holding pfmHolds(PixelFormat image, const EncodeOptions&) {
  return {{exportFormat(image, {.grey = true}).layout, ComponentType::Float32}};
}

void encodePnm(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  if (options.extension == "pbm") return encodeBits(context, image, output);
  const bool pam = options.extension == "pam";
  const PixelFormat format = pnmHolds(image.format, options).format;
  const uint64_t maxValue = info(format.type).maxCode();
  const bool grey = format.channels() <= 2;
  output.writeText(
      pam ? concat("P7\nWIDTH ", image.width(), "\nHEIGHT ", image.height(), "\nDEPTH ", format.channels(),
                   "\nMAXVAL ", maxValue, "\nTUPLTYPE ", grey ? "GRAYSCALE" : "RGB",
                   format.hasAlpha() ? "_ALPHA" : "", "\nENDHDR\n")
          : concat(grey ? "P5\n" : "P6\n", image.width(), ' ', image.height(), '\n', maxValue, '\n'));
  const size_t bytes = image.width() * format.pixelBytes();
  writeRows(context, output, image, {format, false, bytes}, [&](const uint8_t* row, uint8_t* to) {
    swapSampleBytes(row, to, bytes / format.componentBytes(), format.componentBytes());
    return to + bytes;
  });
}

void encodePfm(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = pfmHolds(image.format, options).format;
  output.writeText(
      concat(format.layout == Layout::Lum ? "Pf\n" : "PF\n", image.width(), ' ', image.height(), "\n-1.0\n"));
  const size_t bytes = image.width() * format.pixelBytes();
  writeRows(context, output, image, {format, true, bytes},
            [&](const uint8_t* row, uint8_t* to) { return std::copy_n(row, bytes, to); });
}

}  // namespace texelkit
