// The fields of a block, and their place in its 128 bits.
#pragma once

#include "blocks/astc/end_points.h"
#include "blocks/astc/partition.h"
#include "blocks/astc/weight_grid.h"

namespace texelkit::astc {

constexpr int kBlockBytes = 16;

// All of a block that is not of one colour, but for its two sequences.
struct BlockHeader {
  BlockMode mode;
  int parts;
  int seed;
  // The channel that has the second plane of weights, if there are two.
  int secondChannel;
  std::array<EndMode, kMaxParts> endModes;
  int colorValues;
  int colorRange;
};

// Empty if the block is illegal or of one colour.
std::optional<BlockHeader> readHeader(Bits block, Size footprint);

constexpr int firstColorBit(int parts) { return parts == 1 ? 17 : 29; }

// The widest range whose values fit, if any does.
std::optional<int> colorRangeFor(int values, int bits);

// A "void extent" block: four values of 16 bits, normalised or half floats.
struct SolidBlock {
  std::array<uint16_t, 4> color;
  bool hdr;
};

// Empty if the block is illegal or not of one colour.
std::optional<SolidBlock> readSolid(Bits block);

// Of an LDR colour, without an extent.
Bits writeSolid(std::array<uint8_t, 4> color);

// All parts have the header's first end mode. `modeBits` stand for its block mode. The colours and weights
// are values that their ranges have, not codes.
Bits writeBlock(const BlockHeader& header, int modeBits, const uint8_t* colors, const uint8_t* weights);

}  // namespace texelkit::astc
