#include "blocks/astc/decode.h"

#include <bit>

#include "blocks/astc/block.h"
#include "blocks/astc/quantization.h"

namespace texelkit::astc {
namespace {

constexpr uint16_t kHalfOne = 0x3c00;
constexpr int kLargestHalf = 0x7bff;
constexpr Color kErrorColor{255, 0, 255, 255};

// For each texel, row by row.
using TexelBytes = std::array<uint8_t, kMaxTexels>;

void infill(Size footprint, Size grid, const uint8_t* stored, TexelBytes& weights) {
  int columns[kMaxBlockSide];
  for (int x = 0; x < footprint.width; ++x) columns[x] = gridPosition(footprint.width, grid.width, x);
  uint8_t* to = weights.data();
  for (int y = 0; y < footprint.height; ++y) {
    const int row = gridPosition(footprint.height, grid.height, y);
    const uint8_t* above = stored + (row >> 4) * grid.width;
    const uint8_t* below = above + grid.width;
    for (int x = 0; x < footprint.width; ++x) {
      const int cell = columns[x] >> 4;
      const auto shares = cornerShares(columns[x], row);
      *to++ = static_cast<uint8_t>((above[cell] * shares[0] + above[cell + 1] * shares[1] +
                                    below[cell] * shares[2] + below[cell + 1] * shares[3] + 8) >>
                                   4);
    }
  }
}

// A legal block, up to the mixing of its end points.
struct Unpacked {
  Unpacked(Bits block, const BlockHeader& header, Size footprint) {
    readEnds(block, header);
    readWeights(block, header.mode, footprint);
    if (header.parts == 1) return;
    const Partition partition(footprint, header.parts, header.seed);
    for (int y = 0, i = 0; y < footprint.height; ++y) {
      for (int x = 0; x < footprint.width; ++x) parts[i++] = static_cast<uint8_t>(partition.partOf(x, y));
    }
  }

  void readEnds(Bits block, const BlockHeader& header) {
    uint8_t values[kMaxColorValues];
    readSequence(block >> firstColorBit(header.parts), header.colorRange, header.colorValues, values);
    for (int i = 0; i < header.colorValues; ++i)
      values[i] = kColorQuantization[header.colorRange].value[values[i]];
    for (int part = 0, first = 0; part < header.parts; first += valueCount(header.endModes[part++])) {
      ends[part] = decodeEnds(header.endModes[part], values + first);
    }
  }

  void readWeights(Bits block, const BlockMode& mode, Size footprint) {
    uint8_t codes[kMaxWeights];
    readSequence(reversed(block), mode.range, mode.weightCount(), codes);
    const auto& values = kWeightQuantization[mode.range].value;
    for (int plane = 0; plane < mode.planes; ++plane) {
      // The last row and column read past the grid, with a share of 0.
      uint8_t stored[kMaxWeights + kMaxBlockSide + 1] = {};
      const bool coarse = mode.grid != footprint;
      uint8_t* to = coarse ? stored : weights[plane].data();
      for (int i = plane; i < mode.weightCount(); i += mode.planes) *to++ = values[codes[i]];
      if (coarse) infill(footprint, mode.grid, stored, weights[plane]);
    }
  }

  std::array<Ends, kMaxParts> ends;
  std::array<TexelBytes, 2> weights;
  TexelBytes parts{};
};

template <class Texel>
void fill(Size footprint, Tile tile, Texel texel) {
  for (int y = 0; y < footprint.height; ++y) {
    for (int x = 0; x < footprint.width; ++x) std::memcpy(tile.at(x, y, sizeof texel), &texel, sizeof texel);
  }
}

// The four channels side by side, in 16 bits each.
using Channels = uint64_t;
constexpr Channels kEachChannel = 0x0001000100010001;

Channels channelsOf(const Color& color) {
  Channels channels = 0;
  for (int c = 0; c < 4; ++c) channels |= static_cast<Channels>(color[c]) << (16 * c);
  return channels;
}

uint32_t texelOf(Channels channels) {
  channels &= 255 * kEachChannel;
  channels = (channels | channels >> 8) & 0x0000ffff0000ffff;
  return static_cast<uint32_t>(channels | channels >> 16);
}

// The top byte of the mix of ends that are widened to 16 bits: by repeating them, or for sRGB with 0x80.
// `sum` is the mix of the narrow ends, in 64ths.
Channels topBytes(Channels sum, bool srgb) {
  const Channels rounded = sum + 32 * kEachChannel;
  return (srgb ? rounded : sum + (rounded >> 8 & 255 * kEachChannel)) >> 6;
}

template <int kPlanes>
void mixLdr(const Unpacked& block, const BlockHeader& header, Size footprint, Tile tile, bool srgb) {
  const Channels second = kPlanes == 2 ? Channels{0xffff} << (16 * header.secondChannel) : 0;
  // A step that is negative borrows from the next channel, and the sum pays that back.
  Channels start[kMaxParts];
  Channels steps[kMaxParts][2];
  for (int part = 0; part < header.parts; ++part) {
    const bool hdr = isHdr(header.endModes[part]);
    const Channels from = channelsOf(hdr ? kErrorColor : block.ends[part][0]);
    const Channels to = channelsOf(hdr ? kErrorColor : block.ends[part][1]);
    start[part] = 64 * from;
    steps[part][0] = (to & ~second) - (from & ~second);
    steps[part][1] = (to & second) - (from & second);
  }
  for (int y = 0, i = 0; y < footprint.height; ++y) {
    for (int x = 0; x < footprint.width; ++x, ++i) {
      const int part = block.parts[i];
      Channels sum = start[part];
      for (int plane = 0; plane < kPlanes; ++plane) sum += steps[part][plane] * block.weights[plane][i];
      const uint32_t texel = texelOf(topBytes(sum, srgb));
      std::memcpy(tile.at(x, y, sizeof texel), &texel, sizeof texel);
    }
  }
}

// value / 65536 rounded towards zero, except that the highest value is 1.
uint16_t halfOfNormalized(int value) {
  if (value == 0xffff) return kHalfOne;
  if (value < 4) return static_cast<uint16_t>(value << 8);
  const int top = 31 - std::countl_zero(static_cast<uint32_t>(value));
  return static_cast<uint16_t>((top - 1) << 10 | (value << 10 >> top & 0x3ff));
}

uint16_t halfOfLogarithm(int value) {
  const int m = value & 0x7ff;
  const int mantissa = m < 512 ? 3 * m : m < 1536 ? 4 * m - 512 : 5 * m - 2048;
  return static_cast<uint16_t>(std::min((value >> 11 << 10) + (mantissa >> 3), kLargestHalf));
}

void mixHdr(const Unpacked& block, const BlockHeader& header, Size footprint, Tile tile) {
  for (int y = 0, i = 0; y < footprint.height; ++y) {
    for (int x = 0; x < footprint.width; ++x, ++i) {
      const int part = block.parts[i];
      const auto& [from, to] = block.ends[part];
      uint16_t texel[4];
      for (int c = 0; c < 4; ++c) {
        const int weight = block.weights[header.mode.planes == 2 && c == header.secondChannel][i];
        const int sum = from[c] * (64 - weight) + to[c] * weight;
        texel[c] = isHdr(header.endModes[part], c) ? halfOfLogarithm((sum * 16 + 32) >> 6)
                                                   : halfOfNormalized((sum * 257 + 32) >> 6);
      }
      std::memcpy(tile.at(x, y, sizeof texel), texel, sizeof texel);
    }
  }
}

}  // namespace

void decodeLdr(Size footprint, const uint8_t* block, Tile tile, bool srgb) {
  const Bits bits = loadBits(block);
  if (const auto header = readHeader(bits, footprint)) {
    const Unpacked unpacked(bits, *header, footprint);
    return (header->mode.planes == 2 ? mixLdr<2> : mixLdr<1>)(unpacked, *header, footprint, tile, srgb);
  }
  const auto solid = readSolid(bits);
  fill(footprint, tile,
       texelOf(solid && !solid->hdr ? std::bit_cast<Channels>(solid->color) >> 8 : channelsOf(kErrorColor)));
}

void decodeHdr(Size footprint, const uint8_t* block, Tile tile) {
  const Bits bits = loadBits(block);
  if (const auto header = readHeader(bits, footprint)) {
    return mixHdr(Unpacked(bits, *header, footprint), *header, footprint, tile);
  }
  SolidBlock solid = readSolid(bits).value_or(SolidBlock{{kHalfOne, 0, kHalfOne, kHalfOne}, true});
  if (!solid.hdr) std::ranges::transform(solid.color, solid.color.begin(), halfOfNormalized);
  fill(footprint, tile, solid.color);
}

}  // namespace texelkit::astc
