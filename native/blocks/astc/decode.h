#pragma once

#include "blocks/block_codec.h"

namespace texelkit::astc {

// To RGBA of 8 bits. Illegal blocks, and texels that need the HDR profile, are opaque magenta.
void decodeLdr(Size footprint, const uint8_t* block, Tile tile, bool srgb);

// To RGBA of half floats. Illegal blocks are opaque magenta.
void decodeHdr(Size footprint, const uint8_t* block, Tile tile);

}  // namespace texelkit::astc
