// Deflate as a stream, and its checksums. compression.h has the whole-buffer forms.
#pragma once

#include <memory>
#include <span>

#include "core/buffer.h"

struct z_stream_s;

namespace texelkit {

enum class DeflateFraming { Raw, Zlib };

class Inflater {
 public:
  explicit Inflater(DeflateFraming framing);
  Inflater(const Inflater&) = delete;
  ~Inflater();

  // Moves the start of both spans on, until one is empty or the stream has ended. Throws DECODE_FAILED.
  void run(Bytes& in, std::span<uint8_t>& out);
  bool ended() const { return ended_; }

 private:
  std::unique_ptr<z_stream_s> stream_;
  bool ended_ = false;
};

// Makes raw pieces that do not refer to each other. One after the other they are one stream.
class PieceDeflater {
 public:
  enum class Matches { Any, LongOnly, RunsOnly };

  PieceDeflater(int level, Matches matches);
  PieceDeflater(const PieceDeflater&) = delete;
  ~PieceDeflater();

  static size_t bound(size_t bytes) { return bytes + bytes / 512 + 64; }
  // `out` has room for the bound. Returns the bytes written.
  size_t write(Bytes data, bool last, uint8_t* out);

 private:
  std::unique_ptr<z_stream_s> stream_;
};

// `before` is the checksum of the bytes that come first.
uint32_t crc32Of(Bytes bytes, uint32_t before = 0);
uint32_t adler32Of(Bytes bytes);
// The checksum of two parts, from that of each. That of nothing is 1.
uint32_t joinAdler32(uint32_t first, uint32_t second, size_t secondBytes);

}  // namespace texelkit
