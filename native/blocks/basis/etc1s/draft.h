// The encoder's work in progress, and the stages that improve it.
#pragma once

#include "blocks/basis/etc1s/encode.h"
#include "blocks/basis/etc1s/source.h"

namespace texelkit::etc1s {

// A Huffman table has at most 16383 symbols, and the history needs some of them.
constexpr int kMaxCodebook = 16128;

struct EndpointEntry {
  Endpoint value;
  // It serves the blocks that must stay grey, and no others.
  bool staysGrey = false;
  // Exact blocks rely on it.
  bool isPinned = false;
};

struct Draft {
  // The variance of a block that has its final indices: alpha that must stay as it is.
  static constexpr float kExact = -1;

  // Similar ones are near each other, since their indices are coded as differences.
  std::vector<EndpointEntry> endpoints;
  std::vector<Selector> selectors;
  // So many come first and never change.
  size_t pinnedSelectors = 0;
  Scratch<Indices> blocks;
  // For each block, the squared distances of its texels from their mean.
  Scratch<float> variances;
  // The means, over the blocks that are not exact, of that, and of the error in brightness that is left
  // when each has an endpoint and a selector of its own.
  float meanVariance = 0;
  float meanLumaError = 0;
};

struct Effort {
  // How many bases to each side of its mean a block tries at first.
  int fitSteps;
  // How many blocks the first selectors are made from, for each selector.
  int samples;
  int passes;
  // How many endpoints near its own a block tries in a pass.
  int neighbours;
  // For how many endpoints it searches the selectors.
  int searches;
  // Each pass gives up a little more for bits. This makes up for that, so that effort costs no fidelity.
  float priceFactor;
};

constexpr int kMaxNeighbours = 32;

// What `quality` and `effort` stand for.
struct Plan : Effort {
  // The most that the codebooks get.
  int endpoints;
  int selectors;
  // The squared error that one bit is worth, as a multiple of Draft::meanLumaError.
  float bitPrice;
};

// The first codebooks, and a first choice for every block.
Draft seed(Context& context, const Source& source, const Plan& plan);

// Gives every block the indices that cost it least, in error and bits together.
void chooseIndices(Context& context, const Source& source, const Plan& plan, bool isFirst, Draft& draft);

// These make each entry the best one for the blocks that use it.
void refitSelectors(Context& context, const Source& source, Draft& draft);
void refitEndpoints(Context& context, const Source& source, Draft& draft);

// Drops the entries that are unused or the same as another.
void compact(Context& context, Draft& draft);
// Puts the selectors in an order that is cheap to store. None is pinned afterwards.
void orderSelectors(Context& context, Draft& draft);

Encoded write(Context& context, const Source& source, const Draft& draft);

}  // namespace texelkit::etc1s
