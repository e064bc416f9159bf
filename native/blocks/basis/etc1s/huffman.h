// Canonical Huffman codes, and the way in which BasisLZ stores their lengths.
#pragma once

#include <array>
#include <vector>

#include "blocks/basis/etc1s/bit_stream.h"

namespace texelkit::etc1s {

constexpr int kMaxCodeBits = 16;

class HuffmanDecoder {
 public:
  HuffmanDecoder() = default;
  static HuffmanDecoder read(BitReader& reader);

  uint32_t next(BitReader& reader) const {
    const Entry entry = shortCodes_[reader.peek() % shortCodes_.size()];
    if (entry.bits == 0) return nextLong(reader);
    reader.skip(entry.bits);
    return entry.symbol;
  }

 private:
  static constexpr int kShortBits = 12;
  struct Entry {
    uint16_t symbol;
    uint16_t bits;
  };

  explicit HuffmanDecoder(const std::vector<uint8_t>& lengths);
  uint32_t nextLong(BitReader& reader) const;

  std::vector<Entry> shortCodes_;
  std::array<uint32_t, kMaxCodeBits + 1> countOfLength_{};
  std::vector<uint16_t> symbolsByCode_;
};

using Counts = std::vector<uint32_t>;

class HuffmanEncoder {
 public:
  explicit HuffmanEncoder(const Counts& counts, int maxBits = kMaxCodeBits);

  void writeTable(BitWriter& writer) const;
  void put(BitWriter& writer, size_t symbol) const { writer.put(codes_[symbol], lengths_[symbol]); }

 private:
  std::vector<uint8_t> lengths_;
  std::vector<uint16_t> codes_;
};

}  // namespace texelkit::etc1s
