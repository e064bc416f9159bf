// LZW on bytes, with codes of 9 to 12 bits.
#pragma once

#include "core/buffer.h"

namespace texelkit {

enum class LzwDialect {
  Tiff,  // high bit first, and codes grow one entry early
  Gif,   // low bit first; also TIFF before version 6
};

// No code stands for more bytes than the table has entries.
constexpr uint64_t kMaxLzwRatio = 4096;

// Fills `out`, or throws DECODE_FAILED. What would go beyond it is ignored.
void lzwDecompress(Bytes compressed, std::span<uint8_t> out, LzwDialect dialect);

constexpr size_t lzwBound(size_t bytes) { return bytes + bytes / 2 + bytes / 1024 + 8; }
// `out` has room for the bound. Returns the bytes written.
size_t lzwCompress(Bytes data, uint8_t* out, LzwDialect dialect);

}  // namespace texelkit
