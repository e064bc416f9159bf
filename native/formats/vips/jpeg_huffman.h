// Huffman-coded JPEG data, after ITU-T T.81, for a reader that only counts what it passes.
#pragma once

#include <array>
#include <memory>

#include "formats/common/byte_reader.h"

namespace texelkit::jpeg {

[[noreturn]] void failScan();

class HuffmanTable {
 public:
  static constexpr int kQuickBits = 11;

  struct Entry {
    uint8_t bits;  // of the code and of the value that follows it; 0 if there is no such code
    uint8_t symbol;
  };

  // Reads the sixteen counts and the symbols of a DHT segment.
  explicit HuffmanTable(ByteReader& reader);
  // Those of annex K, which Motion JPEG frames leave out.
  static std::shared_ptr<const HuffmanTable> standard(bool ac, bool chroma);

  // `bits` has the next bit at the top.
  Entry find(uint64_t bits) const {
    const Entry entry = quick_[bits >> (64 - kQuickBits)];
    return entry.bits != 0 ? entry : findLong(bits);
  }

 private:
  Entry findLong(uint64_t bits) const;

  std::array<Entry, 1 << kQuickBits> quick_{};
  std::array<uint8_t, 256> symbols_{};
  // For each length: one past its last code, and one past the index of that code's symbol.
  std::array<int, 17> endCode_{};
  std::array<int, 17> endIndex_{};
};

// The bits up to the next marker. Beyond that come zeros, and `overran` tells.
class ScanBits {
 public:
  explicit ScanBits(Bytes data) : next_(data.data()), end_(data.data() + data.size()) {}

  // Also passes over the value that follows it.
  int symbol(const HuffmanTable& table) {
    refill();
    const HuffmanTable::Entry entry = table.find(bits_);
    drop(entry.bits);
    return entry.symbol;
  }
  // At most 31 bits.
  int read(int count) {
    refill();
    const auto value = static_cast<int>(bits_ >> 1 >> (63 - count));
    drop(count);
    return value;
  }
  void skip(int count) {
    for (; count > 0; count -= 31) read(std::min(count, 31));
  }

  bool overran() const { return count_ < 0; }
  // Not beyond the next marker.
  const uint8_t* position() const { return next_; }

 private:
  void drop(int count) {
    bits_ <<= count;
    count_ -= count;
  }

  void refill() {
    if (count_ >= 32) return;
    if (end_ - next_ >= 8) {
      uint64_t word = 0;
      std::memcpy(&word, next_, 8);
      constexpr uint64_t kOnes = 0x0101010101010101;
      const bool hasMarkerByte = (~word - kOnes) & word & 0x80 * kOnes;
      if (!hasMarkerByte) {
        bits_ |= __builtin_bswap64(word) >> count_;
        next_ += (63 - count_) / 8;
        count_ |= 56;
        return;
      }
    }
    refillByBytes();
  }

  void refillByBytes() {
    while (count_ < 56 && next_ < end_) {
      const uint8_t* last = next_;
      while (*last == 0xff && last + 1 < end_) ++last;
      if (*next_ == 0xff && *last != 0) {
        end_ = next_;
        return;
      }
      bits_ |= uint64_t{*next_} << (56 - count_);
      count_ += 8;
      next_ = last + 1;
    }
  }

  const uint8_t* next_;
  const uint8_t* end_;
  uint64_t bits_ = 0;
  int count_ = 0;
};

}  // namespace texelkit::jpeg
