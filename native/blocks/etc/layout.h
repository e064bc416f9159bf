// The fields of the two kinds of 64-bit block, and where their bits are.
#pragma once

#include <cstdint>

namespace texelkit::etc {

enum class Mode { Individual, Differential, T, H, Planar };

struct ColorBlock {
  Mode mode = Mode::Individual;
  // As codes: the two base colours, or the plane's colours at the origin, to the right and below.
  int colors[3][3] = {};
  // Of each half. The T and H modes have their distance's number in the first.
  int tables[2] = {};
  // Whether the halves are above each other.
  int flip = 0;
  // The low and the high bit of each texel's index.
  int indexBits[2] = {};
  // Whether index 2 is transparent. Only blocks with punch-through alpha can say so.
  bool hasHoles = false;
};

ColorBlock unpackColor(const uint8_t* bytes, bool punchThrough);
// The lowest bit of an H block's distance must be 1 just if its first colour is not below its second.
void packColor(ColorBlock block, uint8_t* bytes);

// Alpha, or a channel of 11 bits.
struct EacBlock {
  int index(int texel) const { return static_cast<int>(indices >> (45 - 3 * texel) & 7); }

  uint8_t base;
  int multiplier;
  int table;
  uint64_t indices;  // the first texel's is highest
};

EacBlock unpackEac(const uint8_t* bytes);
void packEac(const EacBlock& block, uint8_t* bytes);

// What the numbers of an EAC block stand for.
struct EacScale {
  // A level is base * unit + offset + modifier * max(multiplier * unit, leastStep), then clamped.
  int unit;
  int offset;
  int leastStep;
  int lowestBase;
  int highestBase;
  int lowest;
  int highest;
};

inline constexpr EacScale kAlphaScale{1, 0, 0, 0, 255, 0, 255};
inline constexpr EacScale kUnsignedScale{8, 4, 1, 0, 255, 0, 2047};
inline constexpr EacScale kSignedScale{8, 0, 1, -127, 127, -1023, 1023};

}  // namespace texelkit::etc
