#include "blocks/etc/decode.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "blocks/etc/layout.h"
#include "blocks/etc/tables.h"

namespace texelkit::etc {
namespace {

using Rgba = std::array<uint8_t, 4>;
using Palette = std::array<Rgba, 4>;

uint8_t toByte(int value) { return static_cast<uint8_t>(std::clamp(value, 0, 255)); }

Rgba shade(const int (&codes)[3], int bits, int modifier) {
  const auto channel = [&](int c) { return toByte(widen(codes[c], bits) + modifier); };
  return {channel(0), channel(1), channel(2), 255};
}

Palette halfPalette(const ColorBlock& block, int half) {
  Palette palette;
  for (int index = 0; index < 4; ++index) {
    const int modifier = kIntensityModifiers[block.tables[half]][kRankOfIndex[index]];
    palette[index] = shade(block.colors[half], block.mode == Mode::Individual ? 4 : 5,
                           block.hasHoles && index == 0 ? 0 : modifier);
  }
  return palette;
}

Palette twoColorPalette(const ColorBlock& block) {
  const auto& [first, second, unused] = block.colors;
  const int distance = kDistances[block.tables[0]];
  const Rgba darkest = shade(second, 4, -distance);
  const Rgba brightest = shade(second, 4, distance);
  if (block.mode == Mode::T) return {shade(first, 4, 0), brightest, shade(second, 4, 0), darkest};
  return {shade(first, 4, distance), shade(first, 4, -distance), brightest, darkest};
}

void decodePlanar(const ColorBlock& block, Tile tile) {
  for (int c = 0; c < 3; ++c) {
    const int bits = c == 1 ? 7 : 6;
    const int origin = widen(block.colors[0][c], bits);
    const int across = widen(block.colors[1][c], bits) - origin;
    const int down = widen(block.colors[2][c], bits) - origin;
    for (int i = 0; i < 16; ++i)
      tile.texel(i, 4)[c] = toByte(origin + ((i % 4 * across + i / 4 * down + 2) >> 2));
  }
  for (int i = 0; i < 16; ++i) tile.texel(i, 4)[3] = 255;
}

void decodeColor(const ColorBlock& block, Tile tile) {
  if (block.mode == Mode::Planar) return decodePlanar(block, tile);
  Palette palettes[2];
  if (block.mode == Mode::T || block.mode == Mode::H) {
    palettes[0] = palettes[1] = twoColorPalette(block);
  } else {
    for (int half = 0; half < 2; ++half) palettes[half] = halfPalette(block, half);
  }
  if (block.hasHoles) palettes[0][2] = palettes[1][2] = {};
  for (int y = 0; y < 4; ++y) {
    for (int x = 0; x < 4; ++x) {
      const int texel = texelNumber(x, y);
      const int index = (block.indexBits[1] >> texel & 1) * 2 + (block.indexBits[0] >> texel & 1);
      std::memcpy(tile.at(x, y, 4), palettes[(block.flip ? y : x) / 2][index].data(), 4);
    }
  }
}

// Writes `extend(level)` of each texel, `offset` bytes into it.
template <class Extend>
void decodeEac(const uint8_t* bytes, const EacScale& scale, Tile tile, size_t texelBytes, size_t offset,
               Extend extend) {
  const EacBlock block = unpackEac(bytes);
  const int base = scale.lowestBase < 0 ? std::max((block.base ^ 128) - 128, scale.lowestBase) : block.base;
  const int step = std::max(block.multiplier * scale.unit, scale.leastStep);
  decltype(extend(0)) levels[8];
  for (int index = 0; index < 8; ++index) {
    const int level = base * scale.unit + scale.offset + kEacModifiers[block.table][index] * step;
    levels[index] = extend(std::clamp(level, scale.lowest, scale.highest));
  }
  for (int y = 0; y < 4; ++y) {
    for (int x = 0; x < 4; ++x) {
      std::memcpy(tile.at(x, y, texelBytes) + offset, &levels[block.index(texelNumber(x, y))],
                  sizeof(*levels));
    }
  }
}

uint16_t extendUnsigned(int level) { return static_cast<uint16_t>(level << 5 | level >> 6); }

int16_t extendSigned(int level) {
  const int magnitude = std::abs(level) << 5 | std::abs(level) >> 5;
  return static_cast<int16_t>(level < 0 ? -magnitude : magnitude);
}

}  // namespace

void decodeRgb(const uint8_t* block, Tile tile) { decodeColor(unpackColor(block, false), tile); }

void decodePunchThrough(const uint8_t* block, Tile tile) { decodeColor(unpackColor(block, true), tile); }

void decodeRgba(const uint8_t* block, Tile tile) {
  decodeRgb(block + 8, tile);
  decodeEac(block, kAlphaScale, tile, 4, 3, toByte);
}

void decodeChannels(const uint8_t* block, Tile tile, int channels, bool isSigned) {
  const size_t texelBytes = channels * sizeof(uint16_t);
  for (size_t offset = 0; offset < texelBytes; offset += sizeof(uint16_t), block += 8) {
    if (isSigned) {
      decodeEac(block, kSignedScale, tile, texelBytes, offset, extendSigned);
    } else {
      decodeEac(block, kUnsignedScale, tile, texelBytes, offset, extendUnsigned);
    }
  }
}

}  // namespace texelkit::etc
