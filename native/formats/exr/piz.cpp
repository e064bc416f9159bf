// PIZ: the 16-bit values that occur are numbered, transformed with a Haar wavelet and Huffman-coded.
#include "formats/common/byte_reader.h"
#include "formats/exr/unpack.h"

namespace texelkit::exr {
namespace {

// Both turn a mean and a difference back into two values. This form has room for 14 bits.
void unliftSigned(uint16_t& low, uint16_t& high) {
  const int difference = static_cast<int16_t>(high);
  const int first = static_cast<int16_t>(low) + (difference & 1) + (difference >> 1);
  low = static_cast<uint16_t>(first);
  high = static_cast<uint16_t>(first - difference);
}

void unliftWrapping(uint16_t& low, uint16_t& high) {
  const int second = low - (high >> 1);
  low = static_cast<uint16_t>(high + second - 0x8000);
  high = static_cast<uint16_t>(second);
}

// `step` values lie from one sample to the next: the two halves of a 32-bit sample are transformed apart.
template <void (*kUnlift)(uint16_t&, uint16_t&)>
void invertWavelet(uint16_t* values, size_t width, size_t height, size_t step) {
  for (size_t cell = std::bit_floor(std::min(width, height)); cell >= 2; cell /= 2) {
    const size_t half = cell / 2;
    const size_t right = half * step;
    const size_t below = right * width;
    const size_t wholeCells = width / cell * cell * step;
    size_t y = 0;
    for (; y + cell <= height; y += cell) {
      uint16_t* const top = values + y * width * step;
      uint16_t* const bottom = top + below;
      for (size_t x = 0; x < wholeCells; x += 2 * right) {
        uint16_t a = top[x], b = top[x + right], c = bottom[x], d = bottom[x + right];
        kUnlift(a, c);
        kUnlift(b, d);
        kUnlift(a, b);
        kUnlift(c, d);
        top[x] = a;
        top[x + right] = b;
        bottom[x] = c;
        bottom[x + right] = d;
      }
      if (width & half) kUnlift(top[wholeCells], bottom[wholeCells]);
    }
    if (!(height & half)) continue;
    uint16_t* const last = values + y * width * step;
    for (size_t x = 0; x < wholeCells; x += 2 * right) kUnlift(last[x], last[x + right]);
  }
}

// The values that occur, in rising order, from a bitmap. 0 always counts.
std::vector<uint16_t> readValues(ByteReader& reader) {
  const size_t firstByte = reader.little<uint16_t>();
  const size_t lastByte = reader.little<uint16_t>();
  if (lastByte >= 65536 / 8) failDecode("the PIZ table of values is damaged");
  std::vector<uint16_t> values{0};
  for (size_t byte = firstByte; byte <= lastByte; ++byte) {
    for (unsigned bits = reader.u8() & (byte == 0 ? 0xfeu : 0xffu); bits != 0; bits &= bits - 1) {
      values.push_back(static_cast<uint16_t>(8 * byte + std::countr_zero(bits)));
    }
  }
  return values;
}

}  // namespace

void unpackPiz(Bytes packed, const Block& block, uint8_t* to) {
  ByteReader reader(packed);
  const std::vector<uint16_t> values = readValues(reader);
  const Scratch<uint16_t> numbers(block.bytes() / 2);
  decodeHuffman(reader.take(reader.little<uint32_t>()), {numbers.data(), numbers.size()});

  const auto invert = values.size() <= 1 << 14 ? invertWavelet<unliftSigned> : invertWavelet<unliftWrapping>;
  uint16_t* from = numbers.data();
  for (const Block::Plane& plane : block.planes()) {
    const size_t step = plane.sampleBytes() / 2;
    for (size_t part = 0; part < step; ++part) invert(from + part, plane.width, plane.height, step);
    for (const uint32_t offset : plane.rows) {
      auto* row = reinterpret_cast<uint16_t*>(to + offset);
      for (size_t i = 0; i < plane.width * step; ++i, ++from) {
        if (*from >= values.size()) failDecode("the PIZ data names a value that its table lacks");
        row[i] = values[*from];
      }
    }
  }
}

}  // namespace texelkit::exr
