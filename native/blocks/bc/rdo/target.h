// The texels that a part should show, and what it costs to miss them.
#pragma once

#include "blocks/bc/rdo/lines.h"

namespace texelkit::bc {

class Target {
 public:
  // The format must outlive the object.
  Target(const Texels& source, const PartFormat& format);

  // The squared error, with more for a shift of the whole block. Infinite if exact alpha would change.
  float errorOf(const Texels& decoded) const;

  // The best indices for the block's ends.
  void chooseIndices(BlockLines& block) const;
  // The best ends for the block's indices. Parity bits stay, since they share a byte with the indices.
  void chooseEnds(BlockLines& block) const;

  Texels texels;
  Texels centered;
  Rgba mean{};
  Rgba variance{};  // summed over the texels

 private:
  void chooseEnds(BlockLine& line) const;

  const PartFormat& format_;
  // The channel with alpha that is only 0 and 255, or -1.
  int exactChannel_ = -1;
};

}  // namespace texelkit::bc
