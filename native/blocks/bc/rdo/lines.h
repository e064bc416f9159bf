// One view of the parts of every format: lines through the colours, with an index for each texel.
#pragma once

#include "blocks/bc/format.h"
#include "blocks/bc/pack.h"

namespace texelkit::bc {

// On the scale of the codes. A channel part has its value first; channels that a part lacks are 0.
using Rgba = std::array<float, 4>;
using Texels = std::array<Rgba, 16>;

enum class Shape {
  One,    // one line
  Split,  // two, each with its own texels
  Dual,   // two, each with its own channels
  Other   // can only be repeated whole
};

struct BlockLine {
  bool holds(int texel) const { return (texels >> texel) & 1; }

  // One bit per texel. An anchor can only have the lower half of the indices.
  int texels = 0xffff;
  int anchors = 0;
  int steps = 0;
  // Of each channel's ends, with the parity bit. Where it is 0, the ends are fixed.
  std::array<int, 4> bits{};
  bool hasParity = false;
  // In the order of the block, and with no channels rotated.
  EndPair ends{};
  Indices indices{};
};

struct BlockLines {
  int count() const { return shape == Shape::One ? 1 : 2; }

  Shape shape = Shape::Other;
  std::array<BlockLine, 2> lines{};
  // How many bytes at the start hold only ends, and how many at the end only indices.
  int endBytes = 0;
  int indexBytes = 0;
  // BC1 to BC5 tell their modes by whether the ends rise (1) or fall (-1).
  int order = 0;
  // Of BC7.
  int mode = 0;
  int partitionOrRotation = 0;
  bool swapsIndices = false;
};

class PartFormat {
 public:
  PartFormat(const Part& part, const Job& job) : part_(part), isSigned_(job.isSigned), isFine_(job.isFine) {}

  const Part& part() const { return part_; }
  int channels() const { return part_.kind == Part::Kind::Bc7 ? 4 : part_.kind == Part::Kind::Color ? 3 : 1; }
  // How far the decoder's rounding lowers a value, on average.
  float roundingLoss() const { return part_.kind == Part::Kind::Bc7 || isFine_ ? 0 : 0.25f; }
  int lowestCode() const { return isSigned_ ? 1 : 0; }

  BlockLines takeApart(const uint8_t* bytes) const;
  void putTogether(const BlockLines& block, uint8_t* bytes) const;
  Texels decode(const uint8_t* bytes) const;

 private:
  Part part_;
  bool isSigned_;
  bool isFine_;
};

}  // namespace texelkit::bc
