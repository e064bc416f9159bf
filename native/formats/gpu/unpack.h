#pragma once

#include "formats/gpu/texel_format.h"

namespace texelkit {

// Unpacks a row of whole blocks to rows of `format.components` components, `stride` bytes apart.
// Not for Packing::Plain, which needs no unpacking. TwoPlanes data comes interleaved, as its fields say.
void unpackBlocks(const TexelFormat& format, const uint8_t* from, size_t blocks, uint8_t* to, size_t stride);

}  // namespace texelkit
