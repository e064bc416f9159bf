#include "codecs/indexed_gif.h"

#include <unordered_map>

#include "codecs/byte_writer.h"
#include "codecs/export_format.h"
#include "codecs/lzw.h"

namespace texelkit {
namespace {

constexpr size_t kColors = 256;
constexpr size_t kBlockBytes = 255;
// Colours are little-endian RGBA, and all others are opaque.
constexpr uint32_t kTransparent = 0;
constexpr uint32_t kOpaque = 0xff000000;

using Palette = std::unordered_map<uint32_t, uint8_t>;

std::optional<Palette> indexColors(Context& context, const Image& image, uint8_t* indices) {
  const ExportConverter convert(image.format, {Layout::RGBA, ComponentType::UInt8Norm});
  const Scratch<uint32_t> row(image.width());
  Palette palette;
  for (int y = 0; y < image.height(); ++y) {
    context.checkpoint();
    convert(image.row(y), reinterpret_cast<uint8_t*>(row.data()), row.size());
    for (size_t x = 0; x < row.size(); ++x) {
      const uint32_t color = row[x] >> 31 ? row[x] | kOpaque : kTransparent;
      *indices++ = palette.try_emplace(color, static_cast<uint8_t>(palette.size())).first->second;
    }
    if (palette.size() > kColors) return std::nullopt;
  }
  return palette;
}

void writeHeader(Output& output, Size size, const Palette& palette) {
  // A global table of 256 colours, 8 bits each.
  constexpr uint8_t kScreenFlags = 0xf7;
  const auto width = static_cast<uint16_t>(size.width);
  const auto height = static_cast<uint16_t>(size.height);
  uint8_t table[3 * kColors] = {};
  for (const auto& [color, index] : palette) {
    for (int c = 0; c < 3; ++c) table[3 * index + c] = static_cast<uint8_t>(color >> 8 * c);
  }
  ByteWriter header;
  header.text("GIF89a")
      .little<uint16_t>(width)
      .little<uint16_t>(height)
      .u8(kScreenFlags)
      .zeros(2)
      .append(table);
  if (palette.contains(kTransparent)) {
    // The graphic control extension: a flag, no delay, and the transparent index.
    header.text("\x21\xf9\x04\x01").zeros(2).u8(palette.at(kTransparent)).zeros(1);
  }
  // The one frame, at the origin, and the bits of an index.
  header.text(",").zeros(4).little<uint16_t>(width).little<uint16_t>(height).zeros(1).u8(8);
  output.write(header.bytes());
}

}  // namespace

bool writeGifIfColorsFit(Context& context, const Image& image, Output& output) {
  const Buffer indices(image.size.pixels());
  const std::optional<Palette> palette = indexColors(context, image, indices.data());
  if (!palette) return false;
  writeHeader(output, image.size, *palette);
  const Buffer compressed(lzwBound(indices.size()));
  const size_t bytes = lzwCompress(indices.bytes(), compressed.data(), LzwDialect::Gif);
  for (size_t done = 0; done < bytes; done += kBlockBytes) {
    const auto length = static_cast<uint8_t>(std::min(kBlockBytes, bytes - done));
    output.write({&length, 1});
    output.write(compressed.bytes().subspan(done, length));
  }
  output.writeText(std::string_view("\0;", 2));
  return true;
}

}  // namespace texelkit
