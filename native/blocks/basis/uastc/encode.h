// The stages of the UASTC encoder.
#pragma once

#include "blocks/basis/uastc/block.h"

namespace texelkit::uastc {

// A block on its way through the stages.
struct Job {
  Texels source;
  Block block;
  // What the search made least: the squared error, with what the mode costs besides.
  float cost = 0;
};

using Jobs = std::span<Job* const>;

// Blocks of a kind have the same modes to choose from, so they go through the search side by side.
struct Kind {
  bool isGrey;
  bool isOpaque;
};

struct Settings {
  int effort;
  bool srgb;
};

// Gives each job, none of them solid, an oriented block without hints. It depends on the job's texels alone.
using Search = void (*)(Jobs, Kind, const Settings&);
// Adds the hints for BC1 and ETC1 to blocks that are not solid.
using ColorHinter = void (*)(Jobs, const Settings&);
// Adds the hints for the alpha of ETC2 to blocks whose mode has alpha.
using AlphaHinter = void (*)(Jobs, const Settings&);

const Search& search();
const ColorHinter& colorHinter();
const AlphaHinter& alphaHinter();

// With its hints.
Block solidBlock(uint32_t texel);

}  // namespace texelkit::uastc
