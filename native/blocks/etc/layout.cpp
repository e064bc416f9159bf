#include "blocks/etc/layout.h"

#include <algorithm>

namespace texelkit::etc {
namespace {

constexpr int kDifferentialBit = 33;

uint64_t load(const uint8_t* bytes) {
  uint64_t word = 0;
  for (int i = 0; i < 8; ++i) word = word << 8 | bytes[i];
  return word;
}

void store(uint64_t word, uint8_t* bytes) {
  for (int i = 0; i < 8; ++i) bytes[i] = static_cast<uint8_t>(word >> (56 - 8 * i));
}

// Calls `field(value, position, bits, lowest)` where `bits` bits of a value, from its bit `lowest` on, are at
// `position` in the block. A differential block has its differences in the place of the second colour.
template <class Field>
void visitFields(ColorBlock& block, Field field) {
  auto& [first, second, third] = block.colors;
  if (block.mode == Mode::Planar) {
    field(first[0], 57, 6, 0);
    field(first[1], 56, 1, 6);
    field(first[1], 49, 6, 0);
    field(first[2], 48, 1, 5);
    field(first[2], 43, 2, 3);
    field(first[2], 39, 3, 0);
    field(second[0], 34, 5, 1);
    field(second[0], 32, 1, 0);
    field(second[1], 25, 7, 0);
    field(second[2], 19, 6, 0);
    field(third[0], 13, 6, 0);
    field(third[1], 6, 7, 0);
    field(third[2], 0, 6, 0);
    return;
  }
  field(block.indexBits[0], 0, 16, 0);
  field(block.indexBits[1], 16, 16, 0);
  if (block.mode == Mode::T) {
    field(first[0], 59, 2, 2);
    field(first[0], 56, 2, 0);
    field(first[1], 52, 4, 0);
    field(first[2], 48, 4, 0);
    for (int c = 0; c < 3; ++c) field(second[c], 44 - 4 * c, 4, 0);
    field(block.tables[0], 34, 2, 1);
    field(block.tables[0], 32, 1, 0);
  } else if (block.mode == Mode::H) {
    field(first[0], 59, 4, 0);
    field(first[1], 56, 3, 1);
    field(first[1], 52, 1, 0);
    field(first[2], 51, 1, 3);
    field(first[2], 47, 3, 0);
    for (int c = 0; c < 3; ++c) field(second[c], 43 - 4 * c, 4, 0);
    field(block.tables[0], 34, 1, 2);
    field(block.tables[0], 32, 1, 1);
  } else {
    const int secondBits = block.mode == Mode::Individual ? 4 : 3;
    for (int c = 0; c < 3; ++c) {
      field(first[c], 56 - 8 * c + secondBits, 8 - secondBits, 0);
      field(second[c], 56 - 8 * c, secondBits, 0);
    }
    field(block.tables[0], 37, 3, 0);
    field(block.tables[1], 34, 3, 0);
    field(block.flip, 32, 1, 0);
  }
}

int signedDifference(int threeBits) { return (threeBits ^ 4) - 4; }

// ETC2's modes are the blocks that ETC1 forbids: the first channel whose sum leaves 0 to 31 names one.
constexpr Mode kModeByChannel[] = {Mode::T, Mode::H, Mode::Planar};

Mode differentialMode(const uint8_t* bytes) {
  for (int c = 0; c < 3; ++c) {
    const int sum = (bytes[c] >> 3) + signedDifference(bytes[c] & 7);
    if (sum < 0 || sum > 31) return kModeByChannel[c];
  }
  return Mode::Differential;
}

// Sets the spare bits, so that the sums before the mode's own stay in range and that one leaves it.
void markMode(Mode mode, uint8_t* bytes) {
  for (const Mode each : kModeByChannel) {
    uint8_t& byte = *bytes++;
    if (each == mode) {
      byte |= (byte >> 3 & 3) + (byte & 3) >= 4 ? 0xe0 : 0x04;
      return;
    }
    if (byte & 0x04) byte |= 0x80;
  }
}

}  // namespace

ColorBlock unpackColor(const uint8_t* bytes, bool punchThrough) {
  const uint64_t word = load(bytes);
  const bool flag = word >> kDifferentialBit & 1;
  ColorBlock block{.mode = flag || punchThrough ? differentialMode(bytes) : Mode::Individual,
                   .hasHoles = punchThrough && !flag};
  visitFields(block, [&](int& value, int position, int bits, int lowest) {
    value |= static_cast<int>(word >> position & ((1u << bits) - 1)) << lowest;
  });
  auto& [first, second, third] = block.colors;
  if (block.mode == Mode::Differential) {
    for (int c = 0; c < 3; ++c) second[c] = first[c] + signedDifference(second[c]);
  } else if (block.mode == Mode::H) {
    block.tables[0] |= !std::ranges::lexicographical_compare(first, second);
  }
  return block;
}

void packColor(ColorBlock block, uint8_t* bytes) {
  if (block.mode == Mode::Differential) {
    for (int c = 0; c < 3; ++c) block.colors[1][c] -= block.colors[0][c];
  }
  uint64_t word = uint64_t{block.mode != Mode::Individual && !block.hasHoles} << kDifferentialBit;
  visitFields(block, [&](int value, int position, int bits, int lowest) {
    word |= static_cast<uint64_t>(value >> lowest & ((1 << bits) - 1)) << position;
  });
  store(word, bytes);
  if (block.mode >= Mode::T) markMode(block.mode, bytes);
}

EacBlock unpackEac(const uint8_t* bytes) {
  return {bytes[0], bytes[1] >> 4, bytes[1] & 15, load(bytes) << 16 >> 16};
}

void packEac(const EacBlock& block, uint8_t* bytes) {
  store(block.indices, bytes);
  bytes[0] = block.base;
  bytes[1] = static_cast<uint8_t>(block.multiplier << 4 | block.table);
}

}  // namespace texelkit::etc
