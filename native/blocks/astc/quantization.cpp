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

constexpr int unscramble(int code, int bits, Scramble scramble, int width) {
  int spread = 0;
  for (const char* letter = scramble.pattern; *letter; ++letter) {
    spread = spread << 1 | (*letter == '0' ? 0 : code >> (*letter - 'a') & 1);
  }
  const int mirror = code & 1 ? (2 << width) - 1 : 0;
  return (mirror & 1 << (width - 1)) | (((code >> bits) * scramble.step + spread) ^ mirror) >> 2;
}

constexpr int colorOf(Range range, int code) {
  if (range.base == 1) return replicate(code, range.bits, 8);
  return unscramble(code, range.bits, (range.base == 3 ? &kColorTrits[0] : &kColorQuints[0])[range.bits - 1],
                    8);
}

constexpr int weightOf(Range range, int code) {
  if (range.bits == 0) return code * 64 / (range.base - 1);
  const Scramble* scrambles = range.base == 3 ? &kWeightTrits[0] : &kWeightQuints[0];
  const int value = range.base == 1 ? replicate(code, range.bits, 6)
                                    : unscramble(code, range.bits, scrambles[range.bits - 1], 6);
  return value > 32 ? value + 1 : value;
}

template <int kValues, int kCount>
constexpr auto tabulate(int firstRange, int (*valueOf)(Range, int)) {
  std::array<Quantization<kValues>, kCount> tables{};
  for (int range = firstRange; range < kCount; ++range) {
    uint8_t* values = tables[range].value.data();
    uint8_t* nearest = tables[range].nearest.data();
    bool exact[kValues] = {};
    for (int code = 0; code < kRanges[range].levels(); ++code) {
      values[code] = static_cast<uint8_t>(valueOf(kRanges[range], code));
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
    tabulate<256, kRangeCount>(kLowestColorRange, colorOf);
constinit const std::array<Quantization<65>, kWeightRangeCount> kWeightQuantization =
    tabulate<65, kWeightRangeCount>(0, weightOf);

}  // namespace texelkit::astc
