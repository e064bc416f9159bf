#include "formats/bmp/bmp.h"
#include "formats/bmp/color_space.h"
#include "formats/common/export_format.h"
#include "formats/common/raster/samples.h"
#include "formats/common/raster/strips.h"

namespace texelkit {

Holding bmpHolds(PixelFormat image, const EncodeOptions&) {
  return {exportFormat(image, {.grey = true, .alpha = true})};
}

void encodeBmp(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = blueFirst(bmpHolds(image.format, options).format);
  const size_t usedBytes = image.width() * format.pixelBytes();
  const size_t stride = roundUp<size_t>(usedBytes, 4);
  const uint64_t pixelBytes = uint64_t{stride} * image.height();
  // Readers take the fourth byte as alpha only with the masks of a V4 header.
  const uint32_t headerBytes = format.hasAlpha() || options.colorSpace ? bmp::kV4HeaderBytes : 40;
  const uint32_t colors = format.layout == Layout::Lum ? 256 : 0;
  const uint32_t offset = 14 + headerBytes + 4 * colors;
  if (offset + pixelBytes > UINT32_MAX) {
    fail(ErrorCode::EncodeFailed, "the format holds less than 4 GiB, but ", image.size, " pixels need ",
         pixelBytes, " bytes");
  }

  ByteWriter header;
  header.text("BM");
  const auto fileBytes = static_cast<uint32_t>(offset + pixelBytes);
  for (const uint32_t field : {fileBytes, 0u, offset, headerBytes}) header.little<uint32_t>(field);
  header.little<int32_t>(image.width()).little<int32_t>(image.height());
  header.little<uint16_t>(1).little<uint16_t>(static_cast<uint16_t>(8 * format.pixelBytes()));
  header.little<uint32_t>(format.hasAlpha() ? 3 : 0).little<uint32_t>(static_cast<uint32_t>(pixelBytes));
  header.zeros(8).little<uint32_t>(colors).zeros(4);
  if (headerBytes == bmp::kV4HeaderBytes) {
    for (const uint32_t mask : {0xff0000u, 0xff00u, 0xffu, 0xff000000u})
      header.little<uint32_t>(format.hasAlpha() ? mask : 0);
    bmp::writeColorSpace(header, options.colorSpace);
  }
  for (uint32_t grey = 0; grey < colors; ++grey) header.little<uint32_t>(grey * 0x010101);
  output.write(header.bytes());

  writeRows(context, output, image, {format, true, stride}, [&](const uint8_t* row, uint8_t* to) {
    return std::fill_n(std::copy_n(row, usedBytes, to), stride - usedBytes, uint8_t{0});
  });
}

}  // namespace texelkit
