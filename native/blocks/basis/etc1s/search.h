// The search for each block's indices.
#pragma once

#include "blocks/basis/etc1s/palette.h"
#include "blocks/basis/etc1s/rates.h"

namespace texelkit::etc1s {

// A selector's bits are rounded to one of these grades, so that a byte shuffle can look them up.
alignas(64) inline constexpr float kGradeBits[16] = {1,  3,  5,  6,  7,  8,  9,  10,
                                                     11, 12, 13, 15, 17, 21, 28, 1e20f};
constexpr uint8_t kNoSelector = 15;

// Selectors with one of them in each byte lane.
struct alignas(64) SelectorGroup {
  static constexpr size_t kSize = 64;

  SelectorGroup() { std::ranges::fill(grades, kNoSelector); }
  void set(size_t lane, Selector selector) {
    for (int pair = 0; pair < 8; ++pair) pairs[pair][lane] = selector >> (4 * pair) & 15;
  }

  // The ranks of two texels.
  uint8_t pairs[8][kSize] = {};
  uint8_t grades[kSize];
};

// What all strips of one pass share.
struct Pass {
  const Source& source;
  const Draft& draft;
  const Plan& plan;
  Rates rates;
  std::vector<Palette> palettes;
  std::vector<uint16_t> neighbours;
  // All selectors, the cheapest first, and their indices.
  std::vector<SelectorGroup> groups;
  std::vector<uint16_t> grouped;
  std::array<size_t, kNoSelector + 1> groupsBelowGrade;
  // With the grades of the history's places.
  SelectorGroup emptyHistory;
};

struct SearchKernels {
  // `chosen` has the numbering of the draft's blocks.
  void (*searchStrip)(const Context&, const Pass&, const Strip&, Indices* chosen);
  // An order in which each selector differs little from the one before.
  std::vector<size_t> (*chain)(std::span<const Selector> selectors);
};

const SearchKernels& searchKernels();

}  // namespace texelkit::etc1s
