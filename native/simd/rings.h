// Kernels for padding. A pixel's ring is its distance from the used pixels, in steps to any of its eight
// neighbours. Its sources are its neighbours in the ring before: a byte with a bit for each, in reading
// order. The kernels read whole vectors, so arrays need Buffer's slack.
#pragma once

#include <array>

#include "simd/planes.h"

namespace texelkit {

// Pixels are looked at in blocks, as the bits of a word.
constexpr int kBlockPixels = 64;

// The three neighbours on one side of a pixel.
struct Side {
  constexpr uint8_t all() const { return sources[0] | sources[1] | sources[2]; }

  std::array<uint8_t, 3> sources;
  bool vertical;  // above or below
  int step;       // from these neighbours towards the pixel
  uint8_t kind;
};

constexpr std::array<Side, 4> kSides = {{{{0x01, 0x02, 0x04}, true, 1, 1},
                                         {{0x20, 0x40, 0x80}, true, -1, 2},
                                         {{0x01, 0x08, 0x20}, false, 1, 4},
                                         {{0x04, 0x10, 0x80}, false, -1, 8}}};
// The kind of a pixel whose sources are not all on one side.
constexpr uint8_t kJunction = 16;

// Rows of rings have one more pixel at each end. `beyond` stands for every ring that is not filled.
template <class Ring>
struct RingKernelsOf {
  // to[i] is the distance to the nearer of two used pixels, which lie at `before` and `after`.
  void (*ramp)(int before, int after, Ring beyond, Ring* to, int count);
  // Lowers each ring to one more than that of its nearest neighbour in the adjacent row.
  void (*relax)(const Ring* adjacent, Ring* row, size_t count);
  // Also gives the kinds of pixel in each block, and returns the highest ring that is filled.
  Ring (*findSources)(const Ring* above, const Ring* row, const Ring* below, Ring beyond, size_t count,
                      uint8_t* sources, uint8_t* kinds);
};

template <class W>
struct SideKernelsOf {
  // Pixel i of `to` is the mean of those of the pixels i to i + 2 of `from` that are its sources.
  void (*mean)(const Side&, const uint8_t* sources, Planes<W>& from, int channels, size_t count,
               Planes<W>& to);
};

struct RingKernels {
  RingKernelsOf<uint16_t> shortRings;
  RingKernelsOf<uint32_t> longRings;
  SideKernelsOf<float> floats;
  SideKernelsOf<double> doubles;
  // Of a block's first `count` pixels, those that have sources, but none outside `allowed`.
  uint64_t (*select)(const uint8_t* sources, size_t count, uint8_t allowed);
  // The same for those that have sources, but are of none of these kinds of side.
  uint64_t (*selectOthers)(const uint8_t* sources, size_t count, uint8_t kinds);
};

const RingKernels& ringKernels();

}  // namespace texelkit
