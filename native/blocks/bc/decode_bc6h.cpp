#include <algorithm>
#include <cstdlib>

#include "blocks/bits.h"
#include "blocks/bc/bc6h_modes.h"
#include "blocks/bc/bptc_tables.h"
#include "blocks/bc/decode.h"

namespace texelkit::bc {
namespace {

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

Ends readEnds(BlockReader& reader, const Bc6hMode& mode, bool isSigned) {
  Ends ends{};
  for (int i = 0; i < mode.runCount; ++i) {
    const Bc6hRun& run = mode.runs[i];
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
  const Bc6hMode* mode = std::ranges::find(kBc6hModes, reader.take(block[0] & 2 ? 5 : 2), &Bc6hMode::code);
  if (mode == std::end(kBc6hModes)) {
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
