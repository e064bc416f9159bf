// Every block format stores two ends of a line through the colours, and for each texel a step along it.
#pragma once

#include <array>

namespace texelkit::bc {

struct LineFormat {
  int steps;
  std::array<int, 4> bits;  // of each channel's ends, with the parity bit
  // BC7: the lowest bit of all channels is one, for both ends (1) or for each (2).
  int parityBits = 0;
  // BC7 rounds the steps to 64ths and the values to nearest. The others round the values down.
  bool isBc7 = false;
  float lowest = 0;
};

// How hard to look for the best line.
struct LineSearch {
  // How many of kStarts to try.
  int starts;
  // How often to go from indices to the best ends for them and back, from each start.
  int rounds;
  // How many ways to round a channel's ends: 1, 2 or 4.
  int roundings;
  // How often to try the neighbours of the best ends.
  int polishes;
  // How far to move the ends of a grey block.
  int greyReach = 0;
  // Whether to try every choice of parity bits, or to guess.
  bool allParities = false;
};

// How many steps a first guess leaves unused at each end; negative values clip the outermost texels. Unused
// steps pay where the ends are coarser than the texels' range.
struct Start {
  float low;
  float high;
};

inline constexpr Start kStarts[] = {
    {0, 0},     {1, 0},     {0, 1}, {1, 1}, {-0.4f, -0.4f}, {0.3f, -0.4f}, {-0.4f, 0.3f}, {0.3f, 0.3f},
    {1, -0.4f}, {-0.4f, 1}, {2, 0}, {0, 2}, {-0.8f, 0},     {0, -0.8f},    {2, 1},        {1, 2}};

}  // namespace texelkit::bc
