// Whole-buffer zlib and zstd. Safe to call from several threads.
#pragma once

#include <span>

#include "core/buffer.h"

namespace texelkit {

// Deflate expands by at most this factor: a bound for checking declared sizes before allocating.
constexpr uint64_t kMaxDeflateRatio = 1032;

// Both fill `out` exactly, or throw DECODE_FAILED.
void zlibDecompress(Bytes compressed, std::span<uint8_t> out);
void zstdDecompress(Bytes compressed, std::span<uint8_t> out);

// Stops once `out` is full, where the data holds more.
void zstdDecompressStart(Bytes compressed, std::span<uint8_t> out);

// `out` has room for the bound. Both return the bytes written.
size_t zlibBound(size_t bytes);
size_t zlibCompress(Bytes data, std::span<uint8_t> out, int level);
size_t zstdBound(size_t bytes);
size_t zstdCompress(Bytes data, std::span<uint8_t> out, int level);

}  // namespace texelkit
