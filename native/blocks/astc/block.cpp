#include "blocks/astc/block.h"

#include "blocks/astc/profile.h"
#include "blocks/astc/quantization.h"

namespace texelkit::astc {
namespace {

constexpr int kSolidMark = 0x1fc;
constexpr int kNoExtent = 0x1fff;

// By pairs of values and by bits.
constexpr auto kColorRanges = [] {
  std::array<std::array<uint8_t, 128>, kMaxColorValues / 2 + 1> ranges{};
  for (int pairs = 1; pairs < std::ssize(ranges); ++pairs) {
    for (int range = kLowestColorRange; range < kRangeCount; ++range) {
      const int needed = std::min(kRanges[range].sequenceBits(2 * pairs), 128);
      std::fill(ranges[pairs].begin() + needed, ranges[pairs].end(), static_cast<uint8_t>(range));
    }
  }
  return ranges;
}();

// `top` is the lowest bit in use at the top of the block. Modes that differ take more from there.
std::array<EndMode, kMaxParts> readEndModes(Bits block, int parts, int& top) {
  std::array<EndMode, kMaxParts> modes{};
  const int selector = parts == 1 ? 0 : field(block, 23, 2);
  int bits = field(block, firstColorBit(parts) - 4, 4);
  if (selector == 0) {
    modes.fill(static_cast<EndMode>(bits));
    return modes;
  }
  top -= 3 * parts - 4;
  bits |= field(block, top, 3 * parts - 4) << 4;
  for (int part = 0; part < parts; ++part) {
    modes[part] =
        static_cast<EndMode>(4 * (selector - 1 + (bits >> part & 1)) + (bits >> (parts + 2 * part) & 3));
  }
  return modes;
}

}  // namespace

std::optional<int> colorRangeFor(int values, int bits) {
  if (values > kMaxColorValues || bits < 0 || kColorRanges[values / 2][bits] == 0) return {};
  return kColorRanges[values / 2][bits];
}

std::optional<BlockHeader> readHeader(Bits block, Size footprint) {
  const auto mode = blockModeOf(field(block, 0, kBlockModeBits), footprint);
  const int parts = field(block, kBlockModeBits, 2) + 1;
  if (!mode || (mode->planes == 2 && parts == kMaxParts)) return {};
  int top = 128 - mode->weightBits();
  const auto endModes = readEndModes(block, parts, top);
  if (mode->planes == 2) top -= 2;
  int values = 0;
  for (int part = 0; part < parts; ++part) values += valueCount(endModes[part]);
  const auto range = colorRangeFor(values, top - firstColorBit(parts));
  if (!range) return {};
  return BlockHeader{*mode, parts, field(block, 13, 10), field(block, top, 2), endModes, values, *range};
}

std::optional<SolidBlock> readSolid(Bits block) {
  if (field(block, 0, 9) != kSolidMark || field(block, 10, 2) != 3) return {};
  const auto bound = [&](int i) { return field(block, 12 + 13 * i, 13); };
  const bool unbounded = (bound(0) & bound(1) & bound(2) & bound(3)) == kNoExtent;
  if (!unbounded && (bound(0) >= bound(1) || bound(2) >= bound(3))) return {};
  SolidBlock solid{{}, field(block, 9, 1) == 1};
  for (int c = 0; c < 4; ++c) solid.color[c] = static_cast<uint16_t>(field(block, 64 + 16 * c, 16));
  return solid;
}

Bits writeSolid(std::array<uint8_t, 4> color) {
  Bits block = ~uint64_t{0x3ff} | kSolidMark;
  for (int c = 0; c < 4; ++c) block |= static_cast<Bits>(color[c] * 257) << (64 + 16 * c);
  return block;
}

Bits writeBlock(const BlockHeader& header, int modeBits, const uint8_t* colors, const uint8_t* weights) {
  const BlockMode& mode = header.mode;
  const int first = firstColorBit(header.parts);
  auto block = static_cast<Bits>(modeBits | (header.parts - 1) << kBlockModeBits |
                                 (header.parts > 1 ? header.seed << 13 : 0) |
                                 static_cast<int>(header.endModes[0]) << (first - 4));
  if (mode.planes == 2) block |= static_cast<Bits>(header.secondChannel) << (126 - mode.weightBits());
  uint8_t codes[kMaxWeights];
  for (int i = 0; i < header.colorValues; ++i)
    codes[i] = kColorQuantization[header.colorRange].nearest[colors[i]];
  block |= writeSequence(header.colorRange, header.colorValues, codes) << first;
  for (int i = 0; i < mode.weightCount(); ++i) codes[i] = kWeightQuantization[mode.range].nearest[weights[i]];
  return block | reversed(writeSequence(mode.range, mode.weightCount(), codes));
}

bool hasHdrBlocks(Size footprint, Bytes blocks) {
  for (size_t at = 0; at + kBlockBytes <= blocks.size(); at += kBlockBytes) {
    const Bits block = loadBits(blocks.data() + at);
    if (const auto header = readHeader(block, footprint)) {
      for (int part = 0; part < header->parts; ++part) {
        if (isHdr(header->endModes[part])) return true;
      }
    } else if (const auto solid = readSolid(block); solid && solid->hdr) {
      return true;
    }
  }
  return false;
}

}  // namespace texelkit::astc
