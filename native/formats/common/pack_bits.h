// Apple's PackBits run-length coding.
#pragma once

#include "core/buffer.h"

namespace texelkit {

constexpr uint64_t kMaxPackBitsRatio = 64;

// Fills `out`, or throws DECODE_FAILED. What would go beyond it is ignored.
void unpackBits(Bytes packed, std::span<uint8_t> out);

constexpr size_t packBitsBound(size_t bytes) { return bytes + bytes / 128 + 1; }
// `out` has room for the bound. Returns the bytes written.
size_t packBits(Bytes data, uint8_t* out);

}  // namespace texelkit
