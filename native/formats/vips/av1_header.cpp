// Follows sections 5.3 and 5.5 of the AV1 bitstream specification, as far as the colour description.
#include "formats/common/byte_reader.h"
#include "formats/vips/avif_boxes.h"

namespace texelkit::avif {
namespace {

class Bits {
 public:
  explicit Bits(Bytes bytes) : reader_(bytes) {}

  int read(int count) {
    int value = 0;
    for (; count > 0; --count) value = value << 1 | flag();
    return value;
  }
  void skip(int count) {
    for (; count > 0; --count) flag();
  }
  bool flag() {
    if (left_ == 0) {
      byte_ = reader_.u8();
      left_ = 8;
    }
    return byte_ >> --left_ & 1;
  }

 private:
  ByteReader reader_;
  int byte_ = 0;
  int left_ = 0;
};

// Returns the width of the decoder model's delays, or 0 without one.
int skipTiming(Bits& bits) {
  if (!bits.flag()) return 0;
  bits.skip(64);
  if (bits.flag()) {
    int zeros = 0;
    while (zeros < 32 && !bits.flag()) ++zeros;
    bits.skip(zeros);
  }
  if (!bits.flag()) return 0;
  const int delayBits = bits.read(5) + 1;
  bits.skip(42);
  return delayBits;
}

void skipOperatingPoints(Bits& bits) {
  const int delayBits = skipTiming(bits);
  const bool displayDelays = bits.flag();
  for (int points = bits.read(5) + 1; points > 0; --points) {
    bits.skip(12);
    if (bits.read(5) > 7) bits.skip(1);
    if (delayBits > 0 && bits.flag()) bits.skip(2 * delayBits + 1);
    if (displayDelays && bits.flag()) bits.skip(4);
  }
}

void skipVideoTools(Bits& bits) {
  if (bits.flag()) bits.skip(7);  // frame numbers
  bits.skip(7);
  const bool orderHints = bits.flag();
  if (orderHints) bits.skip(2);
  const bool screenContent = bits.flag() || bits.flag();
  if (screenContent && !bits.flag()) bits.skip(1);
  if (orderHints) bits.skip(3);
}

std::optional<CodePoints> readSequenceHeader(Bits bits) {
  const int profile = bits.read(3);
  bits.skip(1);
  const bool reduced = bits.flag();
  reduced ? bits.skip(5) : skipOperatingPoints(bits);
  const int widthBits = bits.read(4) + 1;
  bits.skip(widthBits + bits.read(4) + 1);
  reduced ? bits.skip(3) : skipVideoTools(bits);
  bits.skip(3);
  if (bits.flag() && profile == 2) bits.skip(1);  // the depth
  if (profile != 1) bits.skip(1);                 // grey
  if (!bits.flag()) return std::nullopt;
  return CodePoints{bits.read(8), bits.read(8)};
}

uint64_t readLeb128(ByteReader& reader) {
  uint64_t value = 0;
  for (int shift = 0, byte = 0x80; shift < 56 && (byte & 0x80); shift += 7) {
    byte = reader.u8();
    value |= static_cast<uint64_t>(byte & 0x7f) << shift;
  }
  return value;
}

}  // namespace

std::optional<CodePoints> readAv1CodePoints(Bytes data) {
  constexpr int kSequenceHeader = 1;
  constexpr int kMostUnitsBefore = 8;
  ByteReader reader(data);
  for (int unit = 0; unit <= kMostUnitsBefore && !reader.atEnd(); ++unit) {
    const uint8_t header = reader.u8();
    if (header & 4) reader.skip(1);
    const Bytes payload = header & 2 ? reader.pass(readLeb128(reader)) : reader.passRest();
    if ((header >> 3 & 15) == kSequenceHeader) return readSequenceHeader(Bits(payload));
  }
  return std::nullopt;
}

}  // namespace texelkit::avif
