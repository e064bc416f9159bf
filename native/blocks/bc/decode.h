// Decoders of single 4x4 blocks. Every bit pattern is valid.
#pragma once

#include "blocks/block_codec.h"

namespace texelkit::bc {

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
