// What the encoder may choose from in one footprint, worked out once.
#pragma once

#include <vector>

#include "blocks/astc/block.h"

namespace texelkit::astc {

// How a block's colours are shared out among lines.
enum class Split : uint8_t { Whole, TwoPlanes, TwoParts, ThreeParts };
constexpr int kSplits = 4;
constexpr int kMaxLines = 3;

constexpr int planesOf(Split split) { return split == Split::TwoPlanes ? 2 : 1; }
constexpr int partsOf(Split split) { return std::max(1, static_cast<int>(split)); }

// A texel's share in a weight, or the other way round.
struct Tap {
  int index;
  float share;
};

struct Grid {
  // A weight, and the end of its taps.
  struct Point {
    int index;
    int tapsEnd;
  };

  Size size;
  // It has a weight for each texel.
  bool full;
  // The part of the variance of independent errors in its weights that reaches the texels.
  float noiseGain;
  std::vector<std::array<Tap, 4>> texelTaps;
  // Successive points share no texel, so that a processor can work on several at once.
  std::vector<Point> points;
  std::vector<Tap> pointTaps;
  // By planes - 1 and weight range. 0 if there is no such block mode.
  std::array<std::array<uint16_t, kWeightRangeCount>, 2> modeBits;
};

// A block mode that is worth having with some end mode.
struct ModeOption {
  uint8_t grid;
  uint8_t range;
  // By pairs of values in each part, less 1. 0 if they do not fit, or if finer weights would fit as well.
  std::array<uint8_t, 4> colorRanges;
};

constexpr int kTexelsPerWord = 16;
constexpr int kTexelsPerChunk = 4;

struct Pattern {
  int seed;
  // Two bits for each texel.
  std::array<uint32_t, kMaxTexels / kTexelsPerWord> parts;
  std::array<float, kMaxLines> inverseCounts;
};

// The distinct partitions in which no part is empty.
struct Patterns {
  std::vector<Pattern> list;
  // For each pattern, each part but the last and each chunk of texels: a bit for each member.
  std::vector<uint8_t> subsets;
};

// What a side of the grid can express along a side of the block.
struct SideBasis {
  // Orthonormal, with a row for each weight.
  std::vector<float> rows;
  // The projection's lower triangle, with what lies off the diagonal doubled.
  std::vector<float> projection;
};

struct Footprint {
  explicit Footprint(Size size);

  int chunks() const { return divideRoundingUp(texels, kTexelsPerChunk); }
  const Patterns& patternsOf(Split split) const { return patterns[partsOf(split) - 2]; }

  Size size;
  int texels;
  // In the order of their widths.
  std::vector<Grid> grids;
  // -1 if the block has too many texels.
  int fullGrid = -1;
  // By split.
  std::array<std::vector<ModeOption>, kSplits> options;
  // By the grid's side.
  std::array<SideBasis, kMaxBlockSide + 1> across;
  std::array<SideBasis, kMaxBlockSide + 1> down;
  std::array<Patterns, kMaxLines - 1> patterns;
};

const Footprint& footprintOf(Size size);

// The range that the colours of a block get, with `pairs` of values in each part.
std::optional<int> colorRangeOf(Split split, const BlockMode& mode, int pairs);

}  // namespace texelkit::astc
