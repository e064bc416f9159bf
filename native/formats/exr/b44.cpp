// B44 and B44A: 4x4 halves in 14 bytes, or in 3 if they are all the same. Other types are stored plainly.
#include <cmath>

#include "formats/common/byte_reader.h"
#include "formats/exr/unpack.h"

namespace texelkit::exr {
namespace {

using Cell = std::array<uint16_t, 16>;

Cell readCell(ByteReader& reader) {
  constexpr int kFlatFromShift = 13;
  Cell cell;
  cell.fill(reader.big<uint16_t>());
  if (reader.peek() >> 2 >= kFlatFromShift) {
    reader.skip(1);
  } else {
    // Sixteen fields of six bits: a shift, then differences down the first column and along each row.
    std::array<int, 16> fields;
    const Bytes bytes = reader.take(12);
    for (size_t group = 0; group < 4; ++group) {
      const int bits = bytes[3 * group] << 16 | bytes[3 * group + 1] << 8 | bytes[3 * group + 2];
      for (size_t i = 0; i < 4; ++i) fields[4 * group + i] = bits >> (18 - 6 * i) & 63;
    }
    const int scale = 1 << fields[0];
    for (size_t i = 1; i < 16; ++i) {
      const size_t at = i % 4 * 4 + i / 4;
      cell[at] = static_cast<uint16_t>(cell[i < 4 ? at - 4 : at - 1] + (fields[i] - 32) * scale);
    }
  }
  // The halves were recoded so that their order is that of the integers.
  for (uint16_t& value : cell) value = static_cast<uint16_t>(value & 0x8000 ? value & 0x7fff : ~value);
  return cell;
}

const HalfTable& logarithms() {
  static const HalfTable table = tabulateHalves([](double x) { return x < 0 ? 0 : 8 * std::log(x); });
  return table;
}

}  // namespace

void unpackB44(Bytes packed, const Block& block, uint8_t* to) {
  ByteReader reader(packed);
  for (const Block::Plane& plane : block.planes()) {
    if (plane.channel->type != SampleType::Half) {
      placePlane(reader.take(plane.bytes()).data(), plane, to);
      continue;
    }
    for (size_t top = 0; top < plane.height; top += 4) {
      for (size_t left = 0; left < plane.width; left += 4) {
        Cell cell = readCell(reader);
        if (plane.channel->perceptuallyLinear) {
          for (uint16_t& value : cell) value = logarithms()[value];
        }
        for (size_t y = top; y < std::min(top + 4, plane.height); ++y) {
          std::memcpy(to + plane.rows[y] + 2 * left, &cell[4 * (y - top)],
                      2 * std::min<size_t>(4, plane.width - left));
        }
      }
    }
  }
}

}  // namespace texelkit::exr
