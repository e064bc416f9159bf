#include "formats/vips/indexed_gif.h"

#include <unordered_map>

#include "formats/common/export_format.h"
#include "formats/common/lzw.h"

namespace texelkit {
namespace {

using namespace std::string_view_literals;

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
  const uint16_t sides[] = {static_cast<uint16_t>(size.width), static_cast<uint16_t>(size.height)};
  const Bytes sideBytes(reinterpret_cast<const uint8_t*>(sides), sizeof sides);
  uint8_t table[3 * kColors] = {};
  for (const auto& [color, index] : palette) {
    for (int c = 0; c < 3; ++c) table[3 * index + c] = static_cast<uint8_t>(color >> 8 * c);
  }
  output.writeText("GIF89a");
  output.write(sideBytes);
  // A global table of 256 colours follows.
  output.writeText("\xf7\0\0"sv);
  output.write(table);
  if (palette.contains(kTransparent)) {
    // The graphic control extension: a flag, no delay, and the transparent index.
    const uint8_t control[] = {'!', 0xf9, 4, 1, 0, 0, palette.at(kTransparent), 0};
    output.write(control);
  }
  // The one frame lies at the origin, has no table of its own, and has indices of 8 bits.
  output.writeText(",\0\0\0\0"sv);
  output.write(sideBytes);
  output.writeText("\0\x08"sv);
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
  output.writeText("\0;"sv);
  return true;
}

}  // namespace texelkit
