// The 19 modes of UASTC and their partition patterns, from the Khronos Data Format Specification.
#pragma once

#include <array>
#include <bit>
#include <span>

#include "blocks/astc/partition.h"
#include "blocks/astc/sequence.h"

namespace texelkit::uastc {

// Bit i of a subset stands for texel i.
using Pattern = std::array<uint16_t, 3>;

template <size_t kCount>
constexpr std::array<Pattern, kCount> patternsOf(int subsets, const int (&seeds)[kCount]) {
  std::array<Pattern, kCount> patterns{};
  for (size_t p = 0; p < kCount; ++p) {
    const astc::Partition partition({4, 4}, subsets, seeds[p]);
    for (int i = 0; i < 16; ++i) patterns[p][partition.partOf(i % 4, i / 4)] |= 1 << i;
  }
  return patterns;
}

// The patterns that ASTC shares with BC7. BC7 needs three subsets to make the uneven halves.
inline constexpr std::array<Pattern, 1> kWhole{{{0xffff, 0, 0}}};
inline constexpr auto kHalves =
    patternsOf(2, {28, 20,  16,  29, 91,  9,   107, 72,  149, 204, 50,  114, 496, 17,  78,
                   39, 252, 828, 43, 156, 116, 210, 476, 273, 684, 359, 246, 195, 694, 524});
inline constexpr auto kUnevenHalves = patternsOf(
    2, {36, 48, 61, 137, 161, 183, 226, 281, 302, 307, 479, 495, 593, 594, 605, 799, 812, 988, 993});
inline constexpr auto kThirds = patternsOf(3, {260, 74, 32, 156, 183, 15, 745, 0, 335, 902, 254});

struct Mode {
  constexpr int subsets() const { return patterns[0][2] != 0 ? 3 : patterns[0][1] != 0 ? 2 : 1; }
  constexpr bool hasAlpha() const { return channels != 3; }
  constexpr bool isGrey() const { return channels == 2; }
  // The modes with the shortest prefixes have no room for the second BC1 hint and the ETC1 bias.
  constexpr bool hasAllHints() const { return prefixBits > 3; }
  // Of the pattern, or of the channel that has the second plane.
  constexpr int variantBits() const {
    return planes == 2 && !isGrey() ? 2 : static_cast<int>(std::bit_width(patterns.size() - 1));
  }
  // An end's code is a trit (3), a quint (5) or nothing (1) above plain bits.
  constexpr int endRadix() const { return endLevels >> endBits(); }
  constexpr int endBits() const { return std::countr_zero(static_cast<unsigned>(endLevels)); }
  constexpr int steps() const { return (1 << weightBits) - 1; }
  constexpr int hintBits() const { return (hasAllHints() ? 15 : 9) + (hasAlpha() ? 8 : 0); }
  constexpr int endCodes() const { return 2 * channels * subsets(); }
  // Of all that comes before the weights.
  constexpr int headBits() const {
    return prefixBits + hintBits() + variantBits() +
           astc::Range{endRadix(), endBits()}.sequenceBits(endCodes());
  }
  // The rest of the block is zeros.
  constexpr int bits() const { return headBits() + planes * (16 * weightBits - subsets()); }

  int prefix;
  int prefixBits;
  int channels;  // luminance and alpha, RGB or RGBA
  int endLevels;
  int weightBits;
  int planes = 1;
  std::span<const Pattern> patterns = kWhole;
};

constexpr int kModeCount = 19;
constexpr int kSolidMode = 8;

inline constexpr Mode kModes[kModeCount] = {
    {0x01, 4, 3, 192, 4},
    {0x35, 6, 3, 256, 2},
    {0x1d, 5, 3, 16, 3, 1, kHalves},
    {0x03, 5, 3, 12, 2, 1, kThirds},
    {0x13, 5, 3, 40, 2, 1, kHalves},
    {0x0b, 5, 3, 256, 3},
    {0x1b, 5, 3, 160, 2, 2},
    {0x07, 5, 3, 40, 2, 1, kUnevenHalves},
    {0x17, 5, 4, 256, 0},
    {0x0f, 5, 4, 16, 2, 1, kHalves},
    {0x02, 3, 4, 48, 4},
    {0x00, 2, 4, 48, 2, 2},
    {0x06, 3, 4, 192, 3},
    {0x1f, 5, 4, 256, 1, 2},
    {0x0d, 5, 4, 256, 2},
    {0x05, 7, 2, 256, 4},
    {0x15, 6, 2, 256, 2, 1, kHalves},
    {0x25, 6, 2, 256, 2, 2},
    {0x09, 4, 3, 32, 5},
};

}  // namespace texelkit::uastc
