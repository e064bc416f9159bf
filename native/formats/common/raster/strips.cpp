#include "formats/common/raster/strips.h"

#include "formats/common/export_format.h"
#include "formats/common/in_order.h"

namespace texelkit {

std::vector<uint64_t> writeStrips(Context& context, Output& output, size_t count, size_t maxBytes,
                                  FunctionRef<size_t(size_t, uint8_t*)> encode) {
  struct Strip {
    Buffer buffer;
    size_t bytes;
  };
  std::vector<uint64_t> offsets;
  offsets.reserve(count);
  Reorderer<Strip> inOrder([&](Strip& strip) {
    offsets.push_back(output.size());
    output.write({strip.buffer.data(), strip.bytes});
  });
  context.parallelFor(count, [&](size_t index) {
    Buffer buffer(maxBytes);
    const size_t bytes = encode(index, buffer.data());
    inOrder.add(index, {std::move(buffer), bytes});
  });
  return offsets;
}

void writeRows(Context& context, Output& output, const Image& image, const RowFormat& format,
               FunctionRef<uint8_t*(const uint8_t*, uint8_t*)> encode) {
  constexpr size_t kStripBytes = size_t{256} << 10;
  const ExportConverter convert(image.format, format.pixels);
  const auto width = static_cast<size_t>(image.width());
  const auto height = static_cast<size_t>(image.height());
  const size_t rows = std::min(height, divideRoundingUp(kStripBytes, format.maxBytes));
  const auto encodeStrip = [&](size_t strip, uint8_t* to) {
    const Buffer converted(width * format.pixels.pixelBytes());
    uint8_t* end = to;
    for (size_t y = strip * rows; y < std::min(height, (strip + 1) * rows); ++y) {
      const uint8_t* row = image.row(static_cast<int>(format.bottomUp ? height - 1 - y : y));
      if (!convert.isCopy()) convert(row, converted.data(), width);
      end = encode(convert.isCopy() ? row : converted.data(), end);
    }
    return static_cast<size_t>(end - to);
  };
  writeStrips(context, output, divideRoundingUp(height, rows), rows * format.maxBytes, encodeStrip);
}

}  // namespace texelkit
