#include "formats/common/lzw.h"

#include <bit>

#include "formats/common/byte_reader.h"

namespace texelkit {
namespace {

constexpr uint32_t kClear = 256;
constexpr uint32_t kEnd = 257;
constexpr uint32_t kFirstEntry = 258;
constexpr uint32_t kTableSize = 4096;

// The width of a code that is read while `next` is the decoder's first free entry.
int codeBits(uint32_t next, LzwDialect dialect) {
  return std::min(12, static_cast<int>(std::bit_width(next + (dialect == LzwDialect::Tiff ? 1u : 0u))));
}

class CodeReader {
 public:
  CodeReader(Bytes bytes, LzwDialect dialect) : reader_(bytes), highFirst_(dialect == LzwDialect::Tiff) {}

  uint32_t read(int bits) {
    for (; held_ < bits; held_ += 8) {
      const uint32_t byte = reader_.u8();
      window_ = highFirst_ ? window_ << 8 | byte : window_ | byte << held_;
    }
    held_ -= bits;
    const uint32_t code = highFirst_ ? window_ >> held_ : std::exchange(window_, window_ >> bits);
    return code & ((1u << bits) - 1);
  }

 private:
  ByteReader reader_;
  const bool highFirst_;
  uint32_t window_ = 0;
  int held_ = 0;
};

class CodeWriter {
 public:
  CodeWriter(uint8_t* out, LzwDialect dialect) : out_(out), highFirst_(dialect == LzwDialect::Tiff) {}

  void write(uint32_t code, int bits) {
    window_ = highFirst_ ? window_ << bits | code : window_ | code << held_;
    for (held_ += bits; held_ >= 8;) {
      held_ -= 8;
      *out_++ = static_cast<uint8_t>(highFirst_ ? window_ >> held_ : std::exchange(window_, window_ >> 8));
    }
  }
  uint8_t* finish() {
    write(0, 7);
    return out_;
  }

 private:
  uint8_t* out_;
  const bool highFirst_;
  uint32_t window_ = 0;
  int held_ = 0;
};

}  // namespace

void lzwDecompress(Bytes compressed, std::span<uint8_t> out, LzwDialect dialect) {
  // Every entry's bytes are in the output already: those of one code, and the first of the next.
  std::vector<Bytes> table(kTableSize);
  CodeReader codes(compressed, dialect);
  uint32_t next = kFirstEntry;
  Bytes previous;
  while (!out.empty()) {
    const uint32_t code = codes.read(codeBits(next, dialect));
    if (code == kClear) {
      next = kFirstEntry;
      previous = {};
      continue;
    }
    if (!previous.empty() && next < kTableSize) table[next++] = {previous.data(), previous.size() + 1};
    if (code == kEnd || code >= next) failDecode("the LZW data is damaged or ends early");
    size_t count = 1;
    if (code < kClear) {
      out[0] = static_cast<uint8_t>(code);
    } else {
      // The newest entry ends with the first byte that it writes, so the last byte goes on its own.
      const Bytes entry = table[code];
      count = std::min(entry.size(), out.size());
      std::memcpy(out.data(), entry.data(), count - 1);
      out[count - 1] = entry[count - 1];
    }
    previous = out.first(count);
    out = out.subspan(count);
  }
}

size_t lzwCompress(Bytes data, uint8_t* out, LzwDialect dialect) {
  // A slot has a prefix's code and the next byte above the code for both. No entry is 0.
  constexpr int kSlotBits = 14;
  std::vector<uint32_t> slots(1 << kSlotBits);
  CodeWriter codes(out, dialect);
  uint32_t next = kFirstEntry;
  // The decoder is one entry behind.
  const auto write = [&](uint32_t code) { codes.write(code, codeBits(next - 1, dialect)); };
  write(kClear);
  uint32_t prefix = data.empty() ? kClear : data[0];
  for (size_t i = 1; i < data.size(); ++i) {
    const uint32_t key = prefix << 8 | data[i];
    size_t slot = (key * 0x9e3779b1u) >> (32 - kSlotBits);
    while (slots[slot] != 0 && slots[slot] >> 12 != key) slot = (slot + 1) % (1 << kSlotBits);
    if (slots[slot] != 0) {
      prefix = slots[slot] % kTableSize;
      continue;
    }
    write(prefix);
    slots[slot] = key << 12 | next++;
    prefix = data[i];
    if (next == kTableSize - 2) {
      write(kClear);
      std::fill(slots.begin(), slots.end(), 0);
      next = kFirstEntry;
    }
  }
  write(prefix);
  ++next;
  write(kEnd);
  return static_cast<size_t>(codes.finish() - out);
}

}  // namespace texelkit
