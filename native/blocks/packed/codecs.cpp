// The rows of RGB9E5 and R11G11B10, whose blocks are single texels.
#include <cstring>

#include "blocks/packed/encode.h"
#include "blocks/table.h"
#include "blocks/tiles.h"
#include "core/half.h"

namespace texelkit {
namespace {

using enum ComponentType;

uint16_t rgb9e5Channel(uint32_t word, int channel) {
  const double unit = static_cast<double>(uint64_t{1} << (word >> 27)) * 0x1p-24;
  return toHalf(((word >> (9 * channel)) & 511) * unit);
}

// These floats are halves without the sign and the lowest bits.
uint16_t r11g11b10Channel(uint32_t word, int channel) {
  return static_cast<uint16_t>(channel == 2 ? word >> 22 << 5 : ((word >> (11 * channel)) & 0x7ff) << 4);
}

template <auto kChannel>
void decodeWith(const BlockCodec&, const uint8_t* block, Tile tile, bool) {
  uint32_t word = 0;
  std::memcpy(&word, block, sizeof(word));
  for (int c = 0; c < 3; ++c) {
    const uint16_t half = kChannel(word, c);
    std::memcpy(tile.topLeft + c * sizeof(half), &half, sizeof(half));
  }
}

template <auto kEncoder>
Buffer encodeWith(Context& context, const BlockCodec& codec, const Image& image, const BlockSettings&) {
  // Other types would be rounded twice on their way through a float.
  const bool fitsFloat = image.format.type == Float16 || image.format.type == Float32;
  const PixelFormat texels{Layout::RGB, fitsFloat ? Float32 : Float64};
  const packed::RowEncoder& encoder = kEncoder();
  return encodeTiles(context, codec, image, texels, [&](const SourceTile& tile) {
    for (int y = 0; y < tile.blocks.height; ++y) {
      auto* words = reinterpret_cast<uint32_t*>(tile.destination(0, y));
      if (fitsFloat) {
        encoder.fromFloats(tile.block<packed::Rgb<float>>(0, y), words, tile.blocks.width);
      } else {
        encoder.fromDoubles(tile.block<packed::Rgb<double>>(0, y), words, tile.blocks.width);
      }
    }
  });
}

template <auto kChannel, auto kEncoder>
BlockCodec row(const char* name, const char* compression) {
  constexpr PixelFormat kTexels{Layout::RGB, Float16};
  return {name, compression, {1, 1}, 4, kTexels, Layout::RGB, decodeWith<kChannel>, encodeWith<kEncoder>};
}

}  // namespace

BlockFamily packedFloatCodecs() {
  return {row<rgb9e5Channel, packed::rgb9e5Encoder>("R9G9B9E5_FLOAT", "rgb9e5"),
          row<r11g11b10Channel, packed::r11g11b10Encoder>("R11G11B10_FLOAT", "r11g11b10")};
}

}  // namespace texelkit
