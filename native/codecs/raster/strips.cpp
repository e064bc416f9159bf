#include "codecs/raster/strips.h"

#include <map>
#include <mutex>

#include "codecs/export_format.h"

namespace texelkit {

std::vector<uint64_t> writeStrips(Context& context, Output& output, size_t count, size_t maxBytes,
                                  FunctionRef<size_t(size_t, uint8_t*)> encode) {
  struct Strip {
    Buffer buffer;
    size_t bytes;
  };
  std::vector<uint64_t> offsets;
  offsets.reserve(count);
  // A strip that is ready early waits here, so that its thread need not.
  std::map<size_t, Strip> ready;
  std::mutex mutex;
  context.parallelFor(count, [&](size_t index) {
    Buffer buffer(maxBytes);
    const size_t bytes = encode(index, buffer.data());
    const std::lock_guard lock(mutex);
    ready.emplace(index, Strip{std::move(buffer), bytes});
    while (const auto next = ready.extract(offsets.size())) {
      const uint64_t offset = output.size();
      output.write({next.mapped().buffer.data(), next.mapped().bytes});
      offsets.push_back(offset);
    }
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
