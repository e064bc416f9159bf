// Turns what an encoder has chosen into a block's bits. Ends are 8-bit values that the format can store.
// An index counts the steps from the first end to the second.
#pragma once

#include <array>
#include <cstdint>

namespace texelkit::bc {

using Indices = std::array<uint8_t, 16>;
using EndPair = std::array<std::array<uint8_t, 4>, 2>;

// With 2 steps, the index 3 is transparent.
void packColor(const EndPair& ends, int steps, const Indices& indices, uint8_t* block);

// Takes the ends' first channel. With 5 steps, the indices 6 and 7 are the lowest and the highest value.
void packChannel(const EndPair& ends, int steps, const Indices& indices, bool isSigned, uint8_t* block);

struct Bc7Choice {
  int mode = 0;
  int partitionOrRotation = 0;
  bool swapsIndices = false;
  // After the rotation.
  std::array<EndPair, 3> ends{};
  Indices colorIndices{};
  Indices alphaIndices{};  // modes 4 and 5
};

void packBc7(Bc7Choice choice, uint8_t* block);
// The reverse, of a block that is not of the reserved mode. Modes without alpha give ends of 255.
Bc7Choice unpackBc7(const uint8_t* block);

struct Bc6hChoice {
  int mode = 0;  // in kBc6hModes
  int partition = 0;
  // Two ends for each subset, not yet as differences. The first is the base of the others, so the first
  // texel's index must be in the lower half already.
  std::array<std::array<int, 3>, 4> codes{};
  Indices indices{};
};

void packBc6h(Bc6hChoice choice, uint8_t* block);

}  // namespace texelkit::bc
