// The stages of the UASTC encoder.
#pragma once

#include "blocks/basis/uastc/block.h"

namespace texelkit::uastc {

// A block on its way through the stages.
struct Job {
  Texels source;
  // Where its bytes go, from the start of the tile.
  size_t offset;
  // The squared error that saving a bit is worth.
  float bitPrice = 0;

  Block block;
  Texels decoded;
  // With a price on bits: the error and the price together, and the earlier job whose ends, or whose whole
  // block, this one repeats.
  float cost = 0;
  const Job* model = nullptr;
  bool isCopy = false;
};

// Whether alpha is only 0 and 255, which the encoder then keeps exactly.
inline bool isCutOut(const Texels& texels) {
  uint32_t others = 0;
  for (const uint32_t texel : texels) others |= (texel + 0x01000000) >> 25;
  return others == 0;
}

using Jobs = std::span<Job* const>;

// Blocks of a kind have the same modes to choose from, so they go through the search side by side.
struct Kind {
  bool isGrey;
  bool isOpaque;
};

struct Settings {
  int effort;

  bool savesBits;
};

// Gives each job, none of them solid, an oriented block without hints, whatever the other jobs are.
using Search = void (*)(Jobs, Kind, const Settings&);
// Adds the hints for BC1 and ETC1 to blocks that are not solid. Either no job has a model, or all have one
// with hints, which they take over if the bits saved are worth it.
using ColorHinter = void (*)(Jobs, const Settings&);
// Adds the hints for the alpha of ETC2 to blocks whose mode has alpha.
using AlphaHinter = void (*)(Jobs, const Settings&);

const Search& search();
const ColorHinter& colorHinter();
const AlphaHinter& alphaHinter();

// With its hints.
Block solidBlock(uint32_t texel);

}  // namespace texelkit::uastc
