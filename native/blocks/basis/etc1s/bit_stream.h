// Streams of bits, the lowest of each byte first.
#pragma once

#include <cstring>
#include <string>

#include "core/buffer.h"
#include "core/error.h"

namespace texelkit::etc1s {

[[noreturn]] inline void failDamaged(const char* what) {
  fail(ErrorCode::DecodeFailed, "the ETC1S data is truncated or damaged: ", what);
}

class BitReader {
 public:
  explicit BitReader(Bytes bytes) : bytes_(bytes) {}

  // At least the next 32 bits, with zeros past the end.
  uint32_t peek() const {
    const size_t at = position_ / 8;
    uint64_t word = 0;
    if (at + sizeof word <= bytes_.size()) {
      std::memcpy(&word, bytes_.data() + at, sizeof word);
    } else {
      for (size_t i = at; i < bytes_.size(); ++i) word |= uint64_t{bytes_[i]} << (8 * (i - at));
    }
    return static_cast<uint32_t>(word >> (position_ % 8));
  }
  void skip(int bits) {
    position_ += bits;
    if (position_ > 8 * bytes_.size()) failDamaged("a stream ends too early");
  }
  // Up to 31 bits.
  uint32_t take(int bits) {
    const uint32_t value = peek() & ((1u << bits) - 1);
    skip(bits);
    return value;
  }
  // A number in chunks, each with one more bit that says whether another follows.
  uint64_t takeChunks(int chunkBits) {
    uint64_t value = 0;
    for (int shift = 0; shift < 32; shift += chunkBits) {
      value |= uint64_t{take(chunkBits)} << shift;
      if (take(1) == 0) return value;
    }
    failDamaged("a count has more than 32 bits");
  }

 private:
  Bytes bytes_;
  size_t position_ = 0;
};

class BitWriter {
 public:
  // `value` fits in `bits`, which are at most 32.
  void put(uint32_t value, int bits) {
    pending_ |= uint64_t{value} << count_;
    count_ += bits;
    if (count_ >= 32) flush(4);
  }
  void putChunks(uint32_t value, int chunkBits) {
    do {
      put(value & ((1u << chunkBits) - 1), chunkBits);
      value >>= chunkBits;
      put(value != 0, 1);
    } while (value != 0);
  }
  std::string finish() {
    flush((count_ + 7) / 8);
    return std::move(bytes_);
  }

 private:
  void flush(int bytes) {
    bytes_.append(reinterpret_cast<const char*>(&pending_), bytes);
    pending_ >>= 8 * bytes;
    count_ -= 8 * bytes;
  }

  std::string bytes_;
  uint64_t pending_ = 0;
  int count_ = 0;
};

}  // namespace texelkit::etc1s
