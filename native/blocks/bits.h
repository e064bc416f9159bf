// The fields of a 128-bit block, lowest bit first. A field has at most 32 bits.
#pragma once

#include <cstdint>
#include <cstring>

namespace texelkit::bc {

// Extends a code of 4 to 8 bits to 8, by repeating its highest bits.
constexpr uint8_t widen(int code, int bits) {
  return static_cast<uint8_t>((code << (8 - bits)) | (code >> (2 * bits - 8)));
}

class BlockReader {
 public:
  explicit BlockReader(const uint8_t* block) {
    std::memcpy(&low_, block, 8);
    std::memcpy(&high_, block + 8, 8);
  }

  int take(int bits) {
    const auto value = static_cast<int>(low_ & ((uint64_t{1} << bits) - 1));
    // In two steps, because `bits` may be 0.
    low_ = (low_ >> bits) | (high_ << 1 << (63 - bits));
    high_ >>= bits;
    return value;
  }

 private:
  uint64_t low_ = 0;
  uint64_t high_ = 0;
};

class BlockWriter {
 public:
  // Enters at the top, so the block is in place once all 128 bits have come. `value` fits in `bits`.
  void put(uint64_t value, int bits) {
    low_ = (low_ >> bits) | (high_ << 1 << (63 - bits));
    high_ = (high_ >> bits) | (value << 1 << (63 - bits));
  }

  void store(uint8_t* block) const {
    std::memcpy(block, &low_, 8);
    std::memcpy(block + 8, &high_, 8);
  }

 private:
  uint64_t low_ = 0;
  uint64_t high_ = 0;
};

}  // namespace texelkit::bc
