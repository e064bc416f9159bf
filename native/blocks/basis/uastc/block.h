// A UASTC block as numbers, and its way to and from bits and to texels.
#pragma once

#include <optional>

#include "blocks/basis/uastc/modes.h"

namespace texelkit::uastc {

using Color = std::array<uint8_t, 4>;
using Weights = std::array<uint8_t, 16>;
// In rows, as RGBA with red in the lowest byte.
using Texels = std::array<uint32_t, 16>;

constexpr uint8_t kNoEtcBias = 13;

// What spares a transcoder its search. None of it changes the texels.
struct Hints {
  bool bc1KeepsEnds = false;
  bool bc1KeepsWeights = false;
  bool etcFlips = false;
  bool etcIsDifferential = false;
  std::array<uint8_t, 2> etcTables{};
  uint8_t etcBias = kNoEtcBias;
  // The defaults are what the format prescribes for constant alpha.
  uint8_t eacTable = 13;
  uint8_t eacMultiplier = 1;
  // Of a solid block: its place in the ETC1 table, from the darkest, and the codes of the base colour.
  uint8_t etcRank = 0;
  std::array<uint8_t, 3> etcColor{};
};

struct Block {
  const Mode& form() const { return kModes[mode]; }
  const Pattern& pattern() const { return form().patterns[form().planes == 2 ? 0 : variant]; }

  uint8_t mode = kSolidMode;
  // The pattern, or the channel that has the second plane.
  uint8_t variant = 0;
  // By subset and end, as 8-bit RGBA whatever the mode stores. A solid block has only the first.
  std::array<std::array<Color, 2>, 3> ends{};
  // By plane, from 0 to the mode's steps.
  std::array<Weights, 2> weights{};
  Hints hints;
};

// Without the hints. Nothing for the reserved mode, or a pattern that does not exist.
std::optional<Block> unpack(const uint8_t* bytes);

// Turns lines round until the first weight of each is in the lower half. The texels stay as they are.
void orient(Block& block);

// The block has been oriented, and its ends are values that its mode can store.
void pack(const Block& block, uint8_t* bytes);

// With the rounding of linear ASTC.
Texels texelsOf(const Block& block);

}  // namespace texelkit::uastc
