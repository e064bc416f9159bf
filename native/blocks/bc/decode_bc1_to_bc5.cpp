// These formats leave the rounding of interpolated values to the decoder. We divide integers and round down,
// like Pillow and bc7enc, so that all agree on a file's pixels.
#include <algorithm>
#include <array>
#include <cstring>

#include "blocks/bits.h"
#include "blocks/bc/decode.h"

namespace texelkit::bc {
namespace {

using Rgba = std::array<uint8_t, 4>;

template <class T>
T load(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

Rgba expand565(int color) {
  return {widen(color >> 11, 5), widen((color >> 5) & 63, 6), widen(color & 31, 5), 255};
}

void decodeColors(const uint8_t* block, Tile tile, bool mayHaveThree) {
  const auto first = load<uint16_t>(block);
  const auto second = load<uint16_t>(block + 2);
  std::array<Rgba, 4> palette{expand565(first), expand565(second)};
  const bool three = mayHaveThree && first <= second;
  for (int c = 0; c < 4; ++c) {
    const int a = palette[0][c];
    const int b = palette[1][c];
    palette[2][c] = static_cast<uint8_t>(three ? (a + b) / 2 : (2 * a + b) / 3);
    palette[3][c] = static_cast<uint8_t>(three ? 0 : (a + 2 * b) / 3);
  }
  const auto indices = load<uint32_t>(block + 4);
  for (int i = 0; i < 16; ++i) std::memcpy(tile.texel(i, 4), &palette[(indices >> (2 * i)) & 3], 4);
}

void decodeChannel(const uint8_t* block, Tile tile, size_t texelBytes, size_t position, bool isSigned) {
  // Signed codes are moved up by 128. Their lowest is -127.
  const int flip = isSigned ? 0x80 : 0;
  const int lowest = isSigned ? 1 : 0;
  const int a = std::max(block[0] ^ flip, lowest);
  const int b = std::max(block[1] ^ flip, lowest);
  std::array<int, 8> palette{a, b, 0, 0, 0, 0, lowest, 255};
  if ((block[0] ^ flip) > (block[1] ^ flip)) {
    for (int i = 1; i < 7; ++i) palette[i + 1] = ((7 - i) * a + i * b) / 7;
  } else {
    for (int i = 1; i < 5; ++i) palette[i + 1] = ((5 - i) * a + i * b) / 5;
  }
  const uint64_t indices = load<uint64_t>(block) >> 16;
  for (int i = 0; i < 16; ++i) {
    tile.texel(i, texelBytes)[position] = static_cast<uint8_t>(palette[(indices >> (3 * i)) & 7] ^ flip);
  }
}

}  // namespace

void decodeBc1(const uint8_t* block, Tile tile) { decodeColors(block, tile, true); }

void decodeBc2(const uint8_t* block, Tile tile) {
  decodeColors(block + 8, tile, false);
  const auto alphas = load<uint64_t>(block);
  for (int i = 0; i < 16; ++i) tile.texel(i, 4)[3] = static_cast<uint8_t>(((alphas >> (4 * i)) & 15) * 17);
}

void decodeBc3(const uint8_t* block, Tile tile) {
  decodeColors(block + 8, tile, false);
  decodeChannel(block, tile, 4, 3, false);
}

void decodeBc4(const uint8_t* block, Tile tile, bool isSigned) { decodeChannel(block, tile, 1, 0, isSigned); }

void decodeBc5(const uint8_t* block, Tile tile, bool isSigned) {
  decodeChannel(block, tile, 2, 0, isSigned);
  decodeChannel(block + 8, tile, 2, 1, isSigned);
}

}  // namespace texelkit::bc
