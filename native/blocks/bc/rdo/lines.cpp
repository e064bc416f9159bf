#include "blocks/bc/rdo/lines.h"

#include "blocks/bc/bptc_tables.h"
#include "blocks/bc/decode.h"
#include "blocks/bits.h"

namespace texelkit::bc {
namespace {

uint64_t wordOf(const uint8_t* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof(word));
  return word;
}

// BC1 to BC5 number the ends 0 and 1, what lies between from 2 on, and then their special values.
void readIndices(uint64_t codes, int bits, BlockLines& block) {
  BlockLine& line = block.lines[0];
  block.shape = Shape::One;
  for (int i = 0; i < 16; ++i) {
    const auto code = static_cast<int>(codes >> (bits * i)) & ((1 << bits) - 1);
    line.indices[i] = static_cast<uint8_t>(code == 0           ? 0
                                           : code == 1         ? line.steps
                                           : code > line.steps ? code
                                                               : code - 1);
    if (code > line.steps) block.shape = Shape::Other;
  }
}

BlockLines colorLines(const uint8_t* bytes, ColorForm form) {
  const uint64_t word = wordOf(bytes);
  const int colors[2] = {static_cast<int>(word & 0xffff), static_cast<int>((word >> 16) & 0xffff)};
  BlockLines block{.endBytes = 4, .indexBytes = 4};
  block.order = colors[0] > colors[1] || form == ColorForm::FourColors ? -1 : 1;
  BlockLine& line = block.lines[0];
  line.steps = block.order < 0 ? 3 : 2;
  line.bits = {5, 6, 5, 0};
  for (int end = 0; end < 2; ++end) {
    line.ends[end] = {widen(colors[end] >> 11, 5), widen((colors[end] >> 5) & 63, 6),
                      widen(colors[end] & 31, 5)};
  }
  readIndices(word >> 32, 2, block);
  return block;
}

BlockLines channelLines(const uint8_t* bytes, bool isSigned) {
  BlockLines block{.endBytes = 2, .indexBytes = 6};
  BlockLine& line = block.lines[0];
  for (int end = 0; end < 2; ++end) line.ends[end][0] = bytes[end] ^ (isSigned ? 0x80 : 0);
  block.order = line.ends[0][0] > line.ends[1][0] ? -1 : 1;
  line.steps = block.order < 0 ? 7 : 5;
  line.bits = {8};
  readIndices(wordOf(bytes) >> 16, 3, block);
  return block;
}

// The channel that has the second line to itself.
int loneChannel(int rotation) { return (rotation + 3) % 4; }

void separateChannel(const Bc7Choice& choice, BlockLines& block) {
  const Bc7Mode& mode = kBc7Modes[choice.mode];
  const int channel = loneChannel(choice.partitionOrRotation);
  auto& [color, lone] = block.lines;
  lone = {.anchors = 1, .steps = (1 << mode.secondIndexBits) - 1, .indices = choice.alphaIndices};
  if (choice.swapsIndices) std::swap(color.steps, lone.steps);
  lone.bits[channel] = mode.alphaBits;
  color.bits[channel] = 0;
  for (int end = 0; end < 2; ++end) {
    std::swap(color.ends[end][3], color.ends[end][channel]);
    std::swap(lone.ends[end][channel], color.ends[end][channel]);
  }
}

BlockLines bc7Lines(const uint8_t* bytes) {
  const Bc7Choice choice = unpackBc7(bytes);
  const Bc7Mode& mode = kBc7Modes[choice.mode];
  if (mode.subsets == 3) return {};
  const bool isDual = mode.secondIndexBits > 0;
  const int indexBits = 16 * (mode.indexBits + mode.secondIndexBits) - mode.subsets - isDual;
  BlockLines block{.shape = isDual              ? Shape::Dual
                            : mode.subsets == 2 ? Shape::Split
                                                : Shape::One,
                   .endBytes = (128 - indexBits) / 8,
                   .indexBytes = (indexBits + mode.subsets * mode.parityBits) / 8,
                   .mode = choice.mode,
                   .partitionOrRotation = choice.partitionOrRotation,
                   .swapsIndices = choice.swapsIndices};
  const int bits = mode.colorBits + (mode.parityBits > 0);
  const int second = mode.subsets == 2 ? kTwoSubsets[choice.partitionOrRotation] : 0;
  for (int subset = 0; subset < mode.subsets; ++subset) {
    block.lines[subset] = {.texels = subset == 0 ? second ^ 0xffff : second,
                           .anchors = 1 << anchorOf(mode.subsets, choice.partitionOrRotation, subset),
                           .steps = (1 << mode.indexBits) - 1,
                           .bits = {bits, bits, bits, mode.alphaBits > 0 ? bits : 0},
                           .hasParity = mode.parityBits > 0,
                           .ends = choice.ends[subset],
                           .indices = choice.colorIndices};
  }
  if (isDual) separateChannel(choice, block);
  return block;
}

Bc7Choice bc7Choice(const BlockLines& block) {
  const auto& [first, second] = block.lines;
  Bc7Choice choice{block.mode,         block.partitionOrRotation,
                   block.swapsIndices, {first.ends, second.ends},
                   first.indices,      second.indices};
  for (int i = 0; block.shape == Shape::Split && i < 16; ++i) {
    choice.colorIndices[i] = second.holds(i) ? second.indices[i] : first.indices[i];
  }
  for (int end = 0; block.shape == Shape::Dual && end < 2; ++end) {
    const int channel = loneChannel(block.partitionOrRotation);
    choice.ends[0][end][channel] = second.ends[end][channel];
    std::swap(choice.ends[0][end][3], choice.ends[0][end][channel]);
  }
  return choice;
}

Texels decodeChannel(const BlockLine& line, int lowest, bool isFine) {
  std::array<float, 8> palette{0, 0, 0, 0, 0, 0, static_cast<float>(lowest), 255};
  for (int step = 0; step <= line.steps; ++step) {
    const int sum = line.ends[0][0] * (line.steps - step) + line.ends[1][0] * step;
    const int rounded = line.steps == 7 ? sum / 7 : sum / 5;
    palette[step] =
        isFine ? static_cast<float>(sum) / static_cast<float>(line.steps) : static_cast<float>(rounded);
  }
  Texels texels;
  for (int i = 0; i < 16; ++i) texels[i] = {palette[line.indices[i]], 0, 0, 0};
  return texels;
}

}  // namespace

BlockLines PartFormat::takeApart(const uint8_t* bytes) const {
  if (part_.kind == Part::Kind::Bc7) return bc7Lines(bytes);
  return part_.kind == Part::Kind::Color ? colorLines(bytes, part_.form) : channelLines(bytes, isSigned_);
}

void PartFormat::putTogether(const BlockLines& block, uint8_t* bytes) const {
  const BlockLine& line = block.lines[0];
  if (part_.kind == Part::Kind::Bc7) return packBc7(bc7Choice(block), bytes);
  if (part_.kind == Part::Kind::Color) return packColor(line.ends, line.steps, line.indices, bytes);
  packChannel(line.ends, line.steps, line.indices, isSigned_, bytes);
}

Texels PartFormat::decode(const uint8_t* bytes) const {
  if (part_.kind == Part::Kind::Channel)
    return decodeChannel(channelLines(bytes, isSigned_).lines[0], lowestCode(), isFine_);
  std::array<uint8_t, 64> codes;
  // BC3's colours are never stored in the order that would give BC1 three.
  (part_.kind == Part::Kind::Bc7 ? decodeBc7 : decodeBc1)(bytes, {codes.data(), 16});
  Texels texels;
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < 4; ++c) texels[i][c] = codes[4 * i + c];
  }
  return texels;
}

}  // namespace texelkit::bc
