// Where each mode of BC6H keeps the bits of its ends (Khronos Data Format Specification).
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace texelkit::bc {

// Consecutive bits of one channel of one end.
struct Bc6hRun {
  int channel = 0;
  int end = 0;
  int shift = 0;
  int bits = 0;
};

struct Bc6hMode {
  // `layout` lists runs in the order of the block: the channel, the end (w, x, y, z), and the highest and
  // lowest bit, or a single one, in hexadecimal.
  constexpr Bc6hMode(int code, std::string_view layout) : code(code) {
    const auto digit = [&](size_t i) {
      return static_cast<int>(std::string_view("0123456789abcdef").find(layout[i]));
    };
    for (size_t at = 0; at < layout.size(); ++runCount) {
      const size_t stop = std::min(layout.find(' ', at), layout.size());
      Bc6hRun& run = runs[runCount];
      run = {static_cast<int>(std::string_view("rgb").find(layout[at])), layout[at + 1] - 'w',
             digit(stop - 1), digit(at + 2) - digit(stop - 1) + 1};
      if (run.end == 0 && run.channel == 0) baseBits += run.bits;
      if (run.end == 1) otherBits[run.channel] += run.bits;
      if (run.end == 2) subsets = 2;
      at = stop + 1;
    }
  }

  int code;
  std::array<Bc6hRun, 24> runs{};
  int runCount = 0;
  int subsets = 1;
  int baseBits = 0;
  // Where these are fewer, the other ends are differences from the first.
  std::array<int, 3> otherBits{};
};

inline constexpr Bc6hMode kBc6hModes[] = {
    {0, "gy4 by4 bz4 rw90 gw90 bw90 rx40 gz4 gy30 gx40 bz0 gz30 bx40 bz1 by30 ry40 bz2 rz40 bz3"},
    {1, "gy5 gz54 rw60 bz10 by4 gw60 by5 bz2 gy4 bw60 bz3 bz5 bz4 rx50 gy30 gx50 gz30 bx50 by30 ry50 rz50"},
    {2, "rw90 gw90 bw90 rx40 rwa gy30 gx30 gwa bz0 gz30 bx30 bwa bz1 by30 ry40 bz2 rz40 bz3"},
    {6, "rw90 gw90 bw90 rx30 rwa gz4 gy30 gx40 gwa gz30 bx30 bwa bz1 by30 ry30 bz0 bz2 rz30 gy4 bz3"},
    {10, "rw90 gw90 bw90 rx30 rwa by4 gy30 gx30 gwa bz0 gz30 bx40 bwa by30 ry30 bz21 rz30 bz4 bz3"},
    {14, "rw80 by4 gw80 gy4 bw80 bz4 rx40 gz4 gy30 gx40 bz0 gz30 bx40 bz1 by30 ry40 bz2 rz40 bz3"},
    {18, "rw70 gz4 by4 gw70 bz2 gy4 bw70 bz43 rx50 gy30 gx40 bz0 gz30 bx40 bz1 by30 ry50 rz50"},
    {22, "rw70 bz0 by4 gw70 gy5 gy4 bw70 gz5 bz4 rx40 gz4 gy30 gx50 gz30 bx40 bz1 by30 ry40 bz2 rz40 bz3"},
    {26, "rw70 bz1 by4 gw70 by5 gy4 bw70 bz5 bz4 rx40 gz4 gy30 gx40 bz0 gz30 bx50 by30 ry40 bz2 rz40 bz3"},
    {30,
     "rw50 gz4 bz10 by4 gw50 gy5 by5 bz2 gy4 bw50 gz5 bz3 bz5 bz4 rx50 gy30 gx50 gz30 bx50 by30 ry50 rz50"},
    {3, "rw90 gw90 bw90 rx90 gx90 bx90"},
    {7, "rw90 gw90 bw90 rx80 rwa gx80 gwa bx80 bwa"},
    {11, "rw90 gw90 bw90 rx70 rwb rwa gx70 gwb gwa bx70 bwb bwa"},
    {15,
     "rw90 gw90 bw90 rx30 rwf rwe rwd rwc rwb rwa gx30 gwf gwe gwd gwc gwb gwa bx30 bwf bwe bwd bwc bwb bwa"},
};

}  // namespace texelkit::bc
