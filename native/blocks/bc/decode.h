// Decoders of single 4x4 blocks. Every bit pattern is valid.
#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit::bc {

// Where a block's 16 texels go.
struct Tile {
  uint8_t* texel(int index, size_t texelBytes) const {
    return topLeft + (index / 4) * stride + (index % 4) * texelBytes;
  }

  uint8_t* topLeft;
  size_t stride;
};

// To 8-bit RGBA.
void decodeBc1(const uint8_t* block, Tile tile);
void decodeBc2(const uint8_t* block, Tile tile);
void decodeBc3(const uint8_t* block, Tile tile);
void decodeBc7(const uint8_t* block, Tile tile);
// To one and two 8-bit components.
void decodeBc4(const uint8_t* block, Tile tile, bool isSigned);
void decodeBc5(const uint8_t* block, Tile tile, bool isSigned);
// To four halves, of which the last is unused.
void decodeBc6h(const uint8_t* block, Tile tile, bool isSigned);

}  // namespace texelkit::bc
