// The canonical Huffman code of PIZ and DWA, over 16-bit values and one more symbol that starts a run.
#include "formats/common/byte_reader.h"
#include "formats/exr/unpack.h"

namespace texelkit::exr {
namespace {

// What BitReader::peek is sure to give. A longer code would take more samples than a chunk can have.
constexpr int kMaxLength = 57;
constexpr int kTableBits = 12;

[[noreturn]] void failHuffman() { failDecode("the Huffman-coded data is damaged"); }

// Highest bit first. Beyond the end it gives zeros, so callers check position().
class BitReader {
 public:
  explicit BitReader(Bytes bytes) : bytes_(bytes) {}

  uint64_t position() const { return position_; }
  void skip(int bits) { position_ += bits; }

  // The next bits, at the top.
  uint64_t peek() const {
    const size_t at = position_ / 8;
    uint64_t word = 0;
    if (at + 8 <= bytes_.size()) [[likely]] {
      std::memcpy(&word, bytes_.data() + at, 8);
    } else if (at < bytes_.size()) {
      std::memcpy(&word, bytes_.data() + at, bytes_.size() - at);
    }
    return __builtin_bswap64(word) << position_ % 8;
  }
  uint32_t take(int bits) {
    const auto value = static_cast<uint32_t>(peek() >> (64 - bits));
    skip(bits);
    return value;
  }

 private:
  Bytes bytes_;
  uint64_t position_ = 0;
};

struct Code {
  uint32_t symbol : 24;
  uint32_t length : 8;
};

// Six bits for each symbol's length, with short forms for unused symbols.
std::vector<Code> readLengths(ByteReader& reader, uint32_t first, uint32_t last) {
  constexpr uint32_t kShortGap = 59;
  constexpr uint32_t kLongGap = 63;
  std::vector<Code> codes;
  BitReader bits(reader.slice(reader.position(), reader.remaining()));
  for (uint32_t symbol = first; symbol <= last;) {
    const uint32_t length = bits.take(6);
    if (length >= kShortGap) {
      symbol += length == kLongGap ? bits.take(8) + 6 : length - kShortGap + 2;
      continue;
    }
    if (length > kMaxLength) failHuffman();
    if (length > 0) codes.push_back({symbol, length});
    ++symbol;
  }
  reader.skip(divideRoundingUp<uint64_t>(bits.position(), 8));
  return codes;
}

// Longer codes have the lower numbers; within a length they rise with the symbol.
class Decoder {
 public:
  explicit Decoder(const std::vector<Code>& codes) : symbols_(codes.size()) {
    for (const Code code : codes) ++lengths_[code.length].count;
    uint64_t firstCode = 0;
    uint32_t firstIndex = 0;
    for (int length = kMaxLength; length > 0; --length) {
      Length& entry = lengths_[length];
      entry.firstCode = firstCode;
      entry.firstIndex = firstIndex;
      if (firstCode + entry.count > uint64_t{1} << length) failHuffman();
      firstCode = (firstCode + entry.count) / 2;
      firstIndex += entry.count;
    }
    std::array<uint32_t, kMaxLength + 1> placed{};
    for (const Code code : codes) {
      const Length& entry = lengths_[code.length];
      const uint32_t rank = placed[code.length]++;
      symbols_[entry.firstIndex + rank] = code.symbol;
      const int spare = kTableBits - static_cast<int>(code.length);
      if (spare >= 0) std::fill_n(&table_[(entry.firstCode + rank) << spare], size_t{1} << spare, code);
    }
  }

  Code decode(uint64_t bits) const {
    if (const Code code = table_[bits >> (64 - kTableBits)]; code.length > 0) [[likely]]
      return code;
    for (uint32_t length = kTableBits + 1; length <= kMaxLength; ++length) {
      const Length& entry = lengths_[length];
      const uint64_t rank = (bits >> (64 - length)) - entry.firstCode;
      if (rank < entry.count) return {symbols_[entry.firstIndex + rank], length};
    }
    failHuffman();
  }

 private:
  struct Length {
    uint64_t firstCode;
    uint32_t firstIndex;
    uint32_t count;
  };

  std::array<Code, 1 << kTableBits> table_{};
  std::array<Length, kMaxLength + 1> lengths_{};
  std::vector<uint32_t> symbols_;
};

}  // namespace

void decodeHuffman(Bytes packed, std::span<uint16_t> to) {
  ByteReader reader(packed);
  const auto [first, runSymbol, tableBytes, bitCount, reserved] = reader.little<std::array<uint32_t, 5>>();
  if (first > runSymbol || runSymbol > 65536) failHuffman();
  const Decoder decoder(readLengths(reader, first, runSymbol));
  BitReader bits(reader.take(divideRoundingUp<uint64_t>(bitCount, 8)));
  for (size_t done = 0; done < to.size();) {
    const Code code = decoder.decode(bits.peek());
    bits.skip(code.length);
    if (code.symbol != runSymbol) [[likely]] {
      to[done++] = static_cast<uint16_t>(code.symbol);
    } else {
      const size_t count = bits.take(8);
      if (done == 0 || count > to.size() - done) failHuffman();
      std::fill_n(to.data() + done, count, uint16_t{to[done - 1]});
      done += count;
    }
    if (bits.position() > bitCount) failHuffman();
  }
}

}  // namespace texelkit::exr
