#include "blocks/bc/pack.h"

#include <algorithm>

#include "blocks/bits.h"
#include "blocks/bc/bc6h_modes.h"
#include "blocks/bc/bptc_tables.h"

namespace texelkit::bc {
namespace {

// BC1 to BC5 number the ends 0 and 1, and what lies between from 2 on. The order of the ends tells how many
// steps there are: `descending` is that of the mode with more.
void packOrdered(int first, int second, int endBits, int flip, bool descending, int steps,
                 const Indices& indices, uint8_t* block) {
  const bool swaps = descending ? first < second : first > second;
  std::array<uint8_t, 8> codes{0, 1, 2, 3, 4, 5, 6, 7};
  for (int index = 0; index <= std::min(steps, 7); ++index) {
    const int step = swaps ? steps - index : index;
    // Equal ends would select the other mode, in which only the first codes mean the same.
    codes[index] = static_cast<uint8_t>(step == 0 || first == second ? 0 : step == steps ? 1 : step + 1);
  }
  if (swaps) std::swap(first, second);
  const int indexBits = (64 - 2 * endBits) / 16;
  uint64_t bits = 0;
  for (int i = 15; i >= 0; --i) bits = (bits << indexBits) | codes[indices[i]];
  bits = (((bits << endBits) | static_cast<uint64_t>(second ^ flip)) << endBits) |
         static_cast<uint64_t>(first ^ flip);
  std::memcpy(block, &bits, sizeof(bits));
}

// An anchor's highest index bit is not stored, so where it is set the line is turned around.
void clearAnchors(Bc7Choice& choice, int partition, Indices& indices, int bits, int firstChannel,
                  int endChannel) {
  const int subsets = kBc7Modes[choice.mode].subsets;
  std::array<uint8_t, 3> flips{};
  for (int subset = 0; subset < subsets; ++subset) {
    if (indices[anchorOf(subsets, partition, subset)] >> (bits - 1) == 0) continue;
    flips[subset] = static_cast<uint8_t>((1 << bits) - 1);
    EndPair& ends = choice.ends[subset];
    std::swap_ranges(ends[0].begin() + firstChannel, ends[0].begin() + endChannel,
                     ends[1].begin() + firstChannel);
  }
  for (int i = 0; i < 16; ++i) indices[i] ^= flips[subsetOf(subsets, partition, i)];
}

void putEnds(BlockWriter& writer, const Bc7Mode& mode, const std::array<EndPair, 3>& ends) {
  for (int c = 0; c < (mode.alphaBits > 0 ? 4 : 3); ++c) {
    const int bits = c < 3 ? mode.colorBits : mode.alphaBits;
    for (int end = 0; end < 2 * mode.subsets; ++end)
      writer.put(ends[end / 2][end % 2][c] >> (8 - bits), bits);
  }
  for (int subset = 0; subset < mode.subsets; ++subset) {
    for (int end = 0; end < mode.parityBits; ++end)
      writer.put((ends[subset][end][0] >> (7 - mode.colorBits)) & 1, 1);
  }
}

void putIndices(BlockWriter& writer, const Indices& indices, int bits, int anchors) {
  for (int i = 0; i < 16; ++i) writer.put(indices[i], bits - ((anchors >> i) & 1));
}

}  // namespace

void packColor(const EndPair& ends, int steps, const Indices& indices, uint8_t* block) {
  const auto to565 = [](const auto& end) { return (end[0] >> 3 << 11) | (end[1] >> 2 << 5) | (end[2] >> 3); };
  packOrdered(to565(ends[0]), to565(ends[1]), 16, 0, steps == 3, steps, indices, block);
}

void packChannel(const EndPair& ends, int steps, const Indices& indices, bool isSigned, uint8_t* block) {
  packOrdered(ends[0][0], ends[1][0], 8, isSigned ? 0x80 : 0, steps == 7, steps, indices, block);
}

void packBc7(Bc7Choice choice, uint8_t* block) {
  const Bc7Mode& mode = kBc7Modes[choice.mode];
  const int partition = mode.subsets > 1 ? choice.partitionOrRotation : 0;
  const bool separateAlpha = mode.secondIndexBits > 0;
  const bool swaps = choice.swapsIndices;
  clearAnchors(choice, partition, choice.colorIndices, swaps ? mode.secondIndexBits : mode.indexBits, 0,
               separateAlpha ? 3 : 4);
  if (separateAlpha)
    clearAnchors(choice, 0, choice.alphaIndices, swaps ? mode.indexBits : mode.secondIndexBits, 3, 4);

  BlockWriter writer;
  writer.put(1 << choice.mode, choice.mode + 1);
  writer.put(choice.partitionOrRotation, mode.partitionBits + mode.rotationBits);
  writer.put(swaps, mode.selectorBits);
  putEnds(writer, mode, choice.ends);
  putIndices(writer, swaps ? choice.alphaIndices : choice.colorIndices, mode.indexBits,
             anchorMask(mode.subsets, partition));
  if (separateAlpha)
    putIndices(writer, swaps ? choice.colorIndices : choice.alphaIndices, mode.secondIndexBits, 1);
  writer.store(block);
}

void packBc6h(Bc6hChoice choice, uint8_t* block) {
  const Bc6hMode& mode = kBc6hModes[choice.mode];
  auto& [number, partition, codes, indices] = choice;
  if (mode.subsets == 2 && indices[anchorOf(2, partition, 1)] > 3) {
    std::swap(codes[2], codes[3]);
    for (int i = 0; i < 16; ++i) indices[i] ^= 7 * subsetOf(2, partition, i);
  }
  if (mode.otherBits[0] < mode.baseBits) {
    for (int end = 1; end < 4; ++end) {
      for (int c = 0; c < 3; ++c) codes[end][c] -= codes[0][c];
    }
  }

  BlockWriter writer;
  writer.put(mode.code, mode.code < 2 ? 2 : 5);
  for (int i = 0; i < mode.runCount; ++i) {
    const Bc6hRun& run = mode.runs[i];
    writer.put((codes[run.end][run.channel] >> run.shift) & ((1 << run.bits) - 1), run.bits);
  }
  if (mode.subsets == 2) writer.put(partition, 5);
  putIndices(writer, indices, mode.subsets == 2 ? 3 : 4, anchorMask(mode.subsets, partition));
  writer.store(block);
}

}  // namespace texelkit::bc
