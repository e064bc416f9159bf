#include "formats/bmp/bmp.h"
#include "formats/bmp/color_space.h"
#include "formats/bmp/header.h"
#include "formats/common/byte_reader.h"
#include "formats/png/png.h"
#include "formats/vips/formats.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace bmp {
namespace {

// The pixels may be a whole JPEG or PNG file.
const Codec& embeddedCodec(const Header& header) {
  for (const Codec* codec : {&pngCodec(), &jpegCodec()}) {
    if (codec->detect(header.pixels)) return *codec;
  }
  failDecode("expected the pixels to be an embedded JPEG or PNG file");
}

uint8_t* storedRow(const Header& header, const Image& image, int row) {
  return image.row(header.topDown ? row : image.height() - 1 - row);
}

PixelFormat formatOf(const Header& header) {
  return header.bits <= 8 ? header.palette.format() : BitFields(header.masks, header.bits / 8).format();
}

// The layout of pixels that need no more than a reordering of bytes.
std::optional<Layout> byteLayout(const Header& header) {
  const auto [red, green, blue, alpha] = header.masks;
  if (red != 0xff0000 || green != 0xff00 || blue != 0xff || (alpha != 0 && alpha != 0xff000000)) return {};
  return header.bits == 24 ? Layout::BGR : Layout::BGRA;
}

Image decodeRows(Context& context, const Header& header) {
  const auto width = static_cast<size_t>(header.size.width);
  const uint64_t usedBytes = divideRoundingUp<uint64_t>(uint64_t{width} * header.bits, 8);
  const uint64_t stride = roundUp<uint64_t>(usedBytes, 4);
  // Some writers leave out the padding of the last row.
  const Bytes rows = ByteReader(header.pixels).take(stride * (header.size.height - 1) + usedBytes);
  const Image image = context.newImage(header.size, formatOf(header));
  const auto convertRows = [&](const auto& convert) {
    context.parallelRows(image.height(), stride + image.rowBytes(), [&](int begin, int end) {
      for (int y = begin; y < end; ++y) convert(rows.data() + y * stride, storedRow(header, image, y), width);
    });
  };
  if (header.bits <= 8) {
    convertRows([&](const uint8_t* from, uint8_t* to, size_t pixels) {
      const Buffer indices(pixels);
      unpackSamples(from, indices.data(), pixels, header.bits);
      header.palette(indices.data(), to, pixels);
    });
  } else if (const auto layout = byteLayout(header)) {
    convertRows(PixelConverter({*layout, image.format.type}, image.format));
  } else {
    convertRows(BitFields(header.masks, header.bits / 8));
  }
  if (header.alphaMayBeBlank) makeOpaqueIfAlphaIsBlank(image);
  return image;
}

// Calls `paint(x, row, count, data, isRun)` for each packet, clipped to the image.
template <class Paint>
void readPackets(Context& context, const Header& header, const Paint& paint) {
  enum Escape { kEndOfLine, kEndOfBitmap, kDelta };
  const int64_t width = header.size.width;
  const int64_t height = header.size.height;
  ByteReader reader(header.pixels);
  int64_t x = 0;
  int64_t row = 0;
  const auto emit = [&](int64_t count, Bytes data, bool isRun) {
    // Encoders may code the padding of a row too.
    if (x < width) paint(x, row, std::min(count, width - x), data, isRun);
    x += count;
  };
  while (row < height && !(reader.atEnd() && row == height - 1 && x >= width)) {
    if (const uint8_t count = reader.u8()) {
      emit(count, reader.take(header.coding == Coding::Rle24 ? 3 : 1), true);
    } else if (const uint8_t escape = reader.u8(); escape == kEndOfLine) {
      context.checkpoint();
      x = 0;
      ++row;
    } else if (escape == kEndOfBitmap) {
      return;
    } else if (escape == kDelta) {
      x += reader.u8();
      row += reader.u8();
    } else {
      const int bytes = divideRoundingUp(escape * header.bits, 8);
      emit(escape, reader.take(roundUp(bytes, 2)), false);
    }
    if (x > width + 255) failDecode("the run-length data goes beyond the end of a row");
  }
}

Image decodeRunLengths(Context& context, const Header& header) {
  // Packets may skip any part of the image, but a huge one that is nearly all skipped is a false header.
  constexpr uint64_t kSkippedPixelsAllowed = uint64_t{1} << 24;
  uint64_t painted = 0;
  readPackets(context, header, [&](int64_t, int64_t, int64_t count, Bytes, bool) { painted += count; });
  if (header.size.pixels() > kSkippedPixelsAllowed + 256 * painted) {
    failDecode("the header declares ", header.size, " pixels, but the data holds only ", painted);
  }

  const Image image = context.newImage(header.size, formatOf(header));
  const size_t pixelBytes = image.format.pixelBytes();
  const auto width = static_cast<size_t>(image.width());
  // Skipped pixels have the first colour of the palette.
  std::memset(image.data(), 0, image.byteLength());
  if (header.coding != Coding::Rle24) {
    const std::vector<uint8_t> zeros(width);
    for (int y = 0; y < image.height(); ++y) header.palette(zeros.data(), image.row(y), width);
  }
  readPackets(context, header, [&](int64_t x, int64_t row, int64_t count, Bytes data, bool isRun) {
    uint8_t* to = storedRow(header, image, static_cast<int>(row)) + x * pixelBytes;
    if (header.coding == Coding::Rle24) {
      for (int64_t i = 0; i < count; ++i) {
        const uint8_t* from = data.data() + (isRun ? 0 : 3 * i);
        std::reverse_copy(from, from + 3, to + 3 * i);
      }
      return;
    }
    std::array<uint8_t, 256> repeated;
    std::array<uint8_t, 256> indices;
    if (isRun) repeated.fill(data[0]);
    unpackSamples(isRun ? repeated.data() : data.data(), indices.data(), count, header.bits);
    header.palette(indices.data(), to, count);
  });
  return image;
}

ImageInfo inspect(Context& context, Bytes file, const DecodeOptions& options) {
  const Header header = readHeader(file);
  if (header.coding == Coding::Embedded)
    return embeddedCodec(header).inspect(context, header.pixels, options);
  requirePageAndLevel(options, 1, 1);
  return {.size = header.size,
          .format = formatOf(header),
          .compression = header.coding == Coding::Rows ? "none" : "rle",
          .declared = readColorSpace(header.fields)};
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  const Header header = readHeader(file);
  if (header.coding == Coding::Embedded) return embeddedCodec(header).decode(context, header.pixels, options);
  return header.coding == Coding::Rows ? decodeRows(context, header) : decodeRunLengths(context, header);
}

}  // namespace
}  // namespace bmp

const Codec& bmpCodec() {
  static const auto* codec =
      new Codec{"BMP", {"bmp"}, {}, bmp::detect, bmp::inspect, bmp::decode, encodeBmp, bmpHolds};
  return *codec;
}

}  // namespace texelkit
