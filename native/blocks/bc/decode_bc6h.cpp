#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "blocks/bits.h"
#include "blocks/bc/bptc_tables.h"
#include "blocks/bc/decode.h"

namespace texelkit::bc {
namespace {

// Consecutive bits of one channel of one end.
struct Run {
  int channel = 0;
  int end = 0;
  int shift = 0;
  int bits = 0;
};

struct Mode {
  // `layout` lists runs in the order of the block: the channel, the end (w, x, y, z), and the highest and
  // lowest bit, or a single one, in hexadecimal.
  constexpr Mode(int code, std::string_view layout) : code(code) {
    const auto digit = [&](size_t i) {
      return static_cast<int>(std::string_view("0123456789abcdef").find(layout[i]));
    };
    for (size_t at = 0; at < layout.size(); ++runCount) {
      const size_t stop = std::min(layout.find(' ', at), layout.size());
      Run& run = runs[runCount];
      run = {static_cast<int>(std::string_view("rgb").find(layout[at])), layout[at + 1] - 'w',
             digit(stop - 1), digit(at + 2) - digit(stop - 1) + 1};
      if (run.end == 0 && run.channel == 0) baseBits += run.bits;
      if (run.end == 1) otherBits[run.channel] += run.bits;
      if (run.end == 2) subsets = 2;
      at = stop + 1;
    }
  }

  int code;
  std::array<Run, 24> runs{};
  int runCount = 0;
  int subsets = 1;
  int baseBits = 0;
  // Where these are fewer, the other ends are differences from the first.
  std::array<int, 3> otherBits{};
};

constexpr Mode kModes[] = {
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

using Ends = std::array<std::array<int, 3>, 4>;

int extendSign(int code, int bits) { return (code ^ (1 << (bits - 1))) - (1 << (bits - 1)); }

// Spreads a magnitude of `bits` bits over `fullBits`.
int spread(int magnitude, int bits, int fullBits) {
  if (bits >= 15 || magnitude == 0) return magnitude;
  if (magnitude >= (1 << bits) - 1) return (1 << fullBits) - 1;
  return ((2 * magnitude + 1) << (fullBits - 1)) >> bits;
}

int unquantize(int code, int bits, bool isSigned) {
  if (!isSigned) return spread(code, bits, 16);
  const int value = extendSign(code, bits);
  const int magnitude = spread(std::abs(value), bits - 1, 15);
  return value < 0 ? -magnitude : magnitude;
}

Ends readEnds(BlockReader& reader, const Mode& mode, bool isSigned) {
  Ends ends{};
  for (int i = 0; i < mode.runCount; ++i) {
    const Run& run = mode.runs[i];
    ends[run.end][run.channel] |= reader.take(run.bits) << run.shift;
  }
  // Backwards, because the first end's code is the base of the others.
  for (int end = 2 * mode.subsets - 1; end >= 0; --end) {
    for (int c = 0; c < 3; ++c) {
      int code = ends[end][c];
      if (end > 0 && mode.otherBits[c] < mode.baseBits) {
        code = (ends[0][c] + extendSign(code, mode.otherBits[c])) & ((1 << mode.baseBits) - 1);
      }
      ends[end][c] = unquantize(code, mode.baseBits, isSigned);
    }
  }
  return ends;
}

// Scales the full range to that of the finite halves.
uint16_t toHalfBits(int value, bool isSigned) {
  const int magnitude = (std::abs(value) * 31) >> (isSigned ? 5 : 6);
  return static_cast<uint16_t>(value < 0 && magnitude > 0 ? magnitude | 0x8000 : magnitude);
}

}  // namespace

void decodeBc6h(const uint8_t* block, Tile tile, bool isSigned) {
  BlockReader reader(block);
  const Mode* mode = std::ranges::find(kModes, reader.take(block[0] & 2 ? 5 : 2), &Mode::code);
  if (mode == std::end(kModes)) {
    // Reserved modes are black.
    for (int i = 0; i < 16; ++i) std::fill_n(tile.texel(i, 8), 8, 0);
    return;
  }
  const Ends ends = readEnds(reader, *mode, isSigned);
  const int partition = mode->subsets == 2 ? reader.take(5) : 0;
  const int indexBits = mode->subsets == 2 ? 3 : 4;
  for (int i = 0; i < 16; ++i) {
    const int subset = subsetOf(mode->subsets, partition, i);
    const bool anchor = i == anchorOf(mode->subsets, partition, subset);
    const int weight = weightOf(reader.take(indexBits - anchor), indexBits);
    std::array<uint16_t, 4> texel{};
    for (int c = 0; c < 3; ++c) {
      texel[c] = toHalfBits(interpolate(ends[2 * subset][c], ends[2 * subset + 1][c], weight), isSigned);
    }
    std::memcpy(tile.texel(i, 8), texel.data(), 8);
  }
}

}  // namespace texelkit::bc
