// What the scalar code that plans a tile's search shares with the kernels that carry it out.
#pragma once

#include <span>
#include <tuple>

#include "blocks/astc/search/footprint.h"

namespace texelkit::astc {

// The blocks of one search have the same kind of alpha. `Hard` is both 0 and 255 and nothing else, in a
// footprint that can keep it so.
enum class Alpha : uint8_t { Opaque, Soft, Hard };

// What the two colours of a line may be: greys, two shades of one colour, or any.
enum class Family : uint8_t { Grey, Shades, Free };
constexpr int kFamilies = 3;

constexpr int pairsOf(Family family, Alpha alpha) {
  return static_cast<int>(family) + (alpha == Alpha::Opaque ? 1 : 2);
}

// The least error of an encoding that changes hard alpha. No other comes near it.
constexpr float kSpoiledAlpha = 1e10f;

// All of an encoding but its colours and weights.
struct Choice {
  // The squared error that it is expected to have.
  float estimate;
  // The index of the pattern, or the channel of the second plane.
  uint16_t variant;
  Split split;
  uint8_t grid;
  uint8_t range;
  Family family;
  uint8_t colorRange;
};

// The most promising choices, best first.
struct Shortlist {
  static constexpr int kCapacity = 24;

  // Returns whether it is among the best `limit`.
  bool add(const Choice& choice, int limit) {
    if (count >= limit && choice.estimate >= choices[limit - 1].estimate) return false;
    count = std::min(count + 1, limit);
    int at = count - 1;
    for (; at > 0 && choices[at - 1].estimate > choice.estimate; --at) choices[at] = choices[at - 1];
    choices[at] = choice;
    return true;
  }

  int count = 0;
  std::array<Choice, kCapacity> choices;
};

struct Encoding {
  Choice choice;
  // The second colour of each line is stored as an offset from the first.
  bool offsets;
  // For each part: up to six values for RGB, and at 6 and 7 those for alpha.
  std::array<std::array<uint8_t, 8>, kMaxLines> colors;
  // By plane.
  std::array<std::array<uint8_t, kMaxWeights>, 2> weights;
};

struct Block {
  // Ties go by the choice, because the order in which trials end depends on the number of lanes.
  bool losesTo(const Choice& choice, float itsError) const {
    if (itsError != error || solid) return itsError < error;
    const auto orderOf = [](const Choice& c) {
      return std::tie(c.split, c.grid, c.range, c.family, c.variant);
    };
    return orderOf(choice) < orderOf(best.choice);
  }

  const uint32_t* texels;
  uint8_t* destination;
  // Squared, of the best encoding so far: the mean colour while `solid`, and then `best`.
  float error;
  bool solid;
  // It has had more than its first trial.
  bool searched;
  std::array<uint8_t, 4> mean;
  Encoding best;
  Shortlist shortlist;
};

struct Trial {
  Block* block;
  Choice choice;
};

// How hard a trial works.
struct Fitting {
  // Spans of the weights' levels that are compared at the start: up to 24.
  int spans;
  // Of fitting colours to weights, and weights to colours.
  int rounds;
};

struct Search {
  const Footprint& footprint;
  // Of the blocks' texels.
  size_t stride;
  Alpha alpha;
  bool srgb;
  int shortlistLength;
};

constexpr int kMaxVariants = 8;

struct SearchKernels {
  // Adds to each block's shortlist, from the best few `variants` of the split.
  void (*suggest)(const Search&, std::span<Block* const>, Split, int variants);
  // Encodes, and keeps what beats a block's best. The trials have the same split and grid in long runs.
  void (*attempt)(const Search&, std::span<const Trial>, Fitting);
};

const SearchKernels& searchKernels();

}  // namespace texelkit::astc
