#include <algorithm>
#include <bit>

#include "blocks/bits.h"
#include "blocks/bc/bptc_tables.h"
#include "blocks/bc/decode.h"
#include "blocks/bc/pack.h"

namespace texelkit::bc {
namespace {

using Ends = std::array<std::array<int, 4>, 6>;

Ends readEnds(BlockReader& reader, const Bc7Mode& mode) {
  Ends ends{};
  const int count = 2 * mode.subsets;
  const auto bitsOf = [&](int channel) { return channel < 3 ? mode.colorBits : mode.alphaBits; };
  for (int c = 0; c < 4; ++c) {
    for (int end = 0; end < count; ++end) ends[end][c] = reader.take(bitsOf(c));
  }
  const int extra = mode.parityBits > 0;
  for (int end = 0, parity = 0; end < count; ++end) {
    if (end % 2 < mode.parityBits) parity = reader.take(1);
    for (int c = 0; c < 4; ++c) {
      ends[end][c] = bitsOf(c) == 0 ? 255 : widen((ends[end][c] << extra) | parity, bitsOf(c) + extra);
    }
  }
  return ends;
}

std::array<int, 16> readWeights(BlockReader& reader, int bits, int subsets, int partition) {
  const int anchors = anchorMask(subsets, partition);
  std::array<int, 16> weights{};
  for (int i = 0; i < 16; ++i) weights[i] = weightOf(reader.take(bits - ((anchors >> i) & 1)), bits);
  return weights;
}

Indices readIndices(BlockReader& reader, int bits, int anchors) {
  Indices indices{};
  for (int i = 0; i < 16; ++i) indices[i] = static_cast<uint8_t>(reader.take(bits - ((anchors >> i) & 1)));
  return indices;
}

template <int kMode>
void decodeMode(const uint8_t* block, Tile tile) {
  constexpr Bc7Mode mode = kBc7Modes[kMode];
  BlockReader reader(block);
  reader.take(kMode + 1);
  const int partition = reader.take(mode.partitionBits);
  const int rotation = reader.take(mode.rotationBits);
  const bool swapped = reader.take(mode.selectorBits);
  const Ends ends = readEnds(reader, mode);
  auto color = readWeights(reader, mode.indexBits, mode.subsets, partition);
  auto alpha = mode.secondIndexBits > 0 ? readWeights(reader, mode.secondIndexBits, 1, 0) : color;
  if (swapped) std::swap(color, alpha);

  for (int i = 0; i < 16; ++i) {
    const int first = 2 * subsetOf(mode.subsets, partition, i);
    uint8_t* texel = tile.texel(i, 4);
    for (int c = 0; c < 4; ++c) {
      const int weight = c < 3 ? color[i] : alpha[i];
      texel[c] = static_cast<uint8_t>(interpolate(ends[first][c], ends[first + 1][c], weight));
    }
    if (rotation > 0) std::swap(texel[3], texel[rotation - 1]);
  }
}

// The reserved mode is transparent black.
void decodeReserved(const uint8_t*, Tile tile) {
  for (int i = 0; i < 16; ++i) std::fill_n(tile.texel(i, 4), 4, 0);
}

}  // namespace

Bc7Choice unpackBc7(const uint8_t* block) {
  Bc7Choice choice{.mode = std::countr_zero(block[0])};
  const Bc7Mode& mode = kBc7Modes[choice.mode];
  BlockReader reader(block);
  reader.take(choice.mode + 1);
  choice.partitionOrRotation = reader.take(mode.partitionBits + mode.rotationBits);
  choice.swapsIndices = reader.take(mode.selectorBits);
  const Ends ends = readEnds(reader, mode);
  for (int end = 0; end < 2 * mode.subsets; ++end) {
    for (int c = 0; c < 4; ++c) choice.ends[end / 2][end % 2][c] = static_cast<uint8_t>(ends[end][c]);
  }
  choice.colorIndices =
      readIndices(reader, mode.indexBits, anchorMask(mode.subsets, choice.partitionOrRotation));
  if (mode.secondIndexBits > 0) choice.alphaIndices = readIndices(reader, mode.secondIndexBits, 1);
  if (choice.swapsIndices) std::swap(choice.colorIndices, choice.alphaIndices);
  return choice;
}

void decodeBc7(const uint8_t* block, Tile tile) {
  constexpr std::array kDecoders{decodeMode<0>, decodeMode<1>, decodeMode<2>, decodeMode<3>, decodeMode<4>,
                                 decodeMode<5>, decodeMode<6>, decodeMode<7>, decodeReserved};
  kDecoders[std::countr_zero(block[0])](block, tile);
}

}  // namespace texelkit::bc
