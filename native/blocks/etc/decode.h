// Decoders of ETC and EAC blocks. Every bit pattern gives a result.
#pragma once

#include "blocks/block_codec.h"

namespace texelkit::etc {

// These write 8-bit RGBA. ETC1 is a part of ETC2, and its illegal blocks decode as they do there.
void decodeRgb(const uint8_t* block, Tile tile);
void decodePunchThrough(const uint8_t* block, Tile tile);
void decodeRgba(const uint8_t* block, Tile tile);

// Writes one or two channels of 16 bits.
void decodeChannels(const uint8_t* block, Tile tile, int channels, bool isSigned);

}  // namespace texelkit::etc
