#include "blocks/astc/quantization.h"

namespace texelkit::astc {
namespace {

constexpr int replicate(int code, int bits, int width) {
  int value = 0;
  for (int shift = width - bits; shift > -bits; shift -= bits) {
    value |= shift >= 0 ? code << shift : code >> -shift;
  }
  return value;
}

// The specification's B, in which "b" is bit 1 of the code, "c" bit 2 and so on, and its C.
struct Scramble {
  const char* pattern;
  int step;
};

// By the number of low bits, from 1.
constexpr Scramble kColorTrits[] = {{"", 204},         {"b000b0bb0", 93}, {"cb000cbcb", 44},
                                    {"dcb000dcb", 22}, {"edcb000ed", 11}, {"fedcb000f", 5}};
constexpr Scramble kColorQuints[] = {
    {"", 113}, {"b0000bb00", 54}, {"cb0000cbc", 26}, {"dcb0000dc", 13}, {"edcb0000e", 6}};
constexpr Scramble kWeightTrits[] = {{"", 50}, {"b000b0b", 23}, {"cb000cb", 11}};
constexpr Scramble kWeightQuints[] = {{"", 28}, {"b0000b0", 13}};

constexpr Scramble scrambleOf(Range range, int width) {
  if (width == 8) return range.base == 3 ? kColorTrits[range.bits - 1] : kColorQuints[range.bits - 1];
  return range.base == 3 ? kWeightTrits[range.bits - 1] : kWeightQuints[range.bits - 1];
}

constexpr int spread(int code, Scramble scramble) {
  int bits = 0;
  for (const char* letter = scramble.pattern; *letter; ++letter) {
    bits = bits << 1 | (*letter == '0' ? 0 : code >> (*letter - 'a') & 1);
  }
  return bits;
}

constexpr int unscramble(int code, Range range, int width) {
  const Scramble scramble = scrambleOf(range, width);
  const int mirror = code & 1 ? (2 << width) - 1 : 0;
  return (mirror & 1 << (width - 1)) |
         (((code >> range.bits) * scramble.step + spread(code, scramble)) ^ mirror) >> 2;
}

// Colours have a width of 8 bits. Weights have 6, and are then stretched to reach 64.
constexpr int valueOf(int code, Range range, int width) {
  if (range.bits == 0) return code * 64 / (range.base - 1);
  const int value = range.base == 1 ? replicate(code, range.bits, width) : unscramble(code, range, width);
  return width == 6 && value > 32 ? value + 1 : value;
}

constexpr Ladder ladderOf(Range range, int width) {
  const int last = (range.levels() - 1) / 2;
  Ladder ladder{float(1 << width) / float(range.levels() - 1), 0, 1 / float(range.base), float(last), 0};
  if (range.base > 1 && range.bits > 0) {
    const Scramble scramble = scrambleOf(range, width);
    const int topBit = 1 << (range.bits - 1);
    ladder.perIndex = float(scramble.step) / 4;
    ladder.perGroup =
        float(spread(topBit, scramble)) / float(2 * topBit) - float(range.base) * ladder.perIndex;
  }
  const int groups = last / range.base;
  const auto lastValue = static_cast<int>(float(last) * ladder.perIndex + float(groups) * ladder.perGroup);
  if (last > 0) ladder.scale = float(last) / float(lastValue);
  return ladder;
}

template <int kValues, int kCount>
constexpr auto tabulate(int firstRange, int width) {
  std::array<Quantization<kValues>, kCount> tables{};
  for (int range = firstRange; range < kCount; ++range) {
    tables[range].ladder = ladderOf(kRanges[range], width);
    uint8_t* values = tables[range].value.data();
    uint8_t* nearest = tables[range].nearest.data();
    bool exact[kValues] = {};
    for (int code = 0; code < kRanges[range].levels(); ++code) {
      values[code] = static_cast<uint8_t>(valueOf(code, kRanges[range], width));
      nearest[values[code]] = static_cast<uint8_t>(code);
      exact[values[code]] = true;
    }
    for (int below = 0, above = 1; above < kValues; ++above) {
      if (!exact[above]) continue;
      for (int v = below + 1; v < above; ++v) nearest[v] = nearest[v - below <= above - v ? below : above];
      below = above;
    }
  }
  return tables;
}

}  // namespace

constinit const std::array<Quantization<256>, kRangeCount> kColorQuantization =
    tabulate<256, kRangeCount>(kLowestColorRange, 8);
constinit const std::array<Quantization<65>, kWeightRangeCount> kWeightQuantization =
    tabulate<65, kWeightRangeCount>(0, 6);

}  // namespace texelkit::astc
