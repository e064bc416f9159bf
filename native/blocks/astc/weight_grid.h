// A block stores a grid of weights, which may be coarser than its texels and is then interpolated.
#pragma once

#include <array>
#include <optional>

#include "blocks/astc/sequence.h"
#include "core/geometry.h"

namespace texelkit::astc {

constexpr int kMaxBlockSide = 12;
constexpr int kMaxTexels = kMaxBlockSide * kMaxBlockSide;
constexpr int kMaxWeights = 64;
constexpr int kBlockModeBits = 11;

// What the first bits of a block say.
struct BlockMode {
  constexpr int weightCount() const { return grid.width * grid.height * planes; }
  constexpr int weightBits() const { return kRanges[range].sequenceBits(weightCount()); }

  Size grid;
  int planes;
  int range;
};

// Empty if the bits are reserved, mark a void extent, or are illegal for the footprint.
constexpr std::optional<BlockMode> blockModeOf(int bits, Size footprint) {
  const int a = bits >> 5 & 3;
  const int b = bits >> 7 & 3;
  int flags = bits >> 9 & 3;
  int rho = (bits & 3) << 1 | (bits >> 4 & 1);
  Size grid;
  if (bits & 3) {
    const Size small = b & 2 ? Size{(b & 1) + 2, a + 2} : Size{a + 2, b + 6};
    const Size grids[] = {{b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8}, small};
    grid = grids[bits >> 2 & 3];
  } else {
    rho |= (bits >> 2 & 3) << 1;
    if (rho < 2 || (b == 3 && a > 1)) return {};
    const Size grids[] = {{12, a + 2}, {a + 2, 12}, {a + 6, flags + 6}, a ? Size{10, 6} : Size{6, 10}};
    grid = grids[b];
    if (b == 2) flags = 0;
  }
  const BlockMode mode{grid, 1 + (flags >> 1), rho - 2 + 6 * (flags & 1)};
  if (grid.width > footprint.width || grid.height > footprint.height) return {};
  if (mode.weightCount() > kMaxWeights || mode.weightBits() < 24 || mode.weightBits() > 96) return {};
  return mode;
}

// Where a texel lies along one side of the grid, in sixteenths of a cell.
constexpr int gridPosition(int blockSide, int gridSide, int texel) {
  return ((1024 + blockSide / 2) / (blockSide - 1) * texel * (gridSide - 1) + 32) >> 6;
}

// The sixteenths that a texel takes from the corners of its cell, row by row.
constexpr std::array<int, 4> cornerShares(int positionX, int positionY) {
  const int x = positionX & 15;
  const int y = positionY & 15;
  const int both = (x * y + 8) >> 4;
  return {16 - x - y + both, x - both, y - both, both};
}

}  // namespace texelkit::astc
