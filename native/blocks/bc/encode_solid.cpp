// A value between two ends can be nearer to a colour than any end. Tables hold the best ends for each value.
#include <climits>
#include <cstdlib>

#include "blocks/bits.h"
#include "blocks/bc/bptc_tables.h"
#include "blocks/bc/encode.h"
#include "blocks/bc/pack.h"

namespace texelkit::bc {
namespace {

struct Match {
  uint8_t first = 0;
  uint8_t second = 0;
  int error = 0;
};

using MatchTable = std::array<Match, 256>;

// Of equally good ends the closest win, because decoders differ least on them.
MatchTable makeTable(int bits, int (*mix)(int, int)) {
  MatchTable exact;
  exact.fill({0, 255, INT_MAX});
  for (int pair = 0; pair < 1 << (2 * bits); ++pair) {
    const uint8_t first = widen(pair >> bits, bits);
    const uint8_t second = widen(pair & ((1 << bits) - 1), bits);
    Match& match = exact[mix(first, second)];
    if (std::abs(first - second) <= std::abs(match.first - match.second)) match = {first, second, 0};
  }
  MatchTable table = exact;
  for (int value = 0; value < 256; ++value) {
    for (int other = 0; other < 256; ++other) {
      const int error = (value - other) * (value - other);
      if (exact[other].error == 0 && error < table[value].error) {
        table[value] = {exact[other].first, exact[other].second, error};
      }
    }
  }
  return table;
}

uint8_t channelOf(uint32_t texel, int channel) { return static_cast<uint8_t>(texel >> (8 * channel)); }

struct ColorMatch {
  ColorMatch(uint32_t texel, const MatchTable& redAndBlue, const MatchTable& green) {
    for (int c = 0; c < 3; ++c) {
      const Match& match = (c == 1 ? green : redAndBlue)[channelOf(texel, c)];
      ends[0][c] = match.first;
      ends[1][c] = match.second;
      error += match.error;
    }
  }

  EndPair ends{};
  int error = 0;
};

Indices allOf(uint8_t index) {
  Indices indices;
  indices.fill(index);
  return indices;
}

int third(int first, int second) { return (2 * first + second) / 3; }
int half(int first, int second) { return (first + second) / 2; }
int bc7Third(int first, int second) { return interpolate(first, second, weightOf(1, 2)); }

}  // namespace

void encodeSolidColor(uint32_t texel, ColorForm form, uint8_t* block) {
  static const MatchTable tables[] = {makeTable(5, third), makeTable(6, third), makeTable(5, half),
                                      makeTable(6, half)};
  if (form == ColorForm::CutOut && channelOf(texel, 3) < 128) return packColor({}, 2, allOf(3), block);
  const ColorMatch byThirds(texel, tables[0], tables[1]);
  const ColorMatch byHalves(texel, tables[2], tables[3]);
  const bool halves = form != ColorForm::FourColors && byHalves.error < byThirds.error;
  packColor((halves ? byHalves : byThirds).ends, halves ? 2 : 3, allOf(1), block);
}

void encodeSolidChannel(uint32_t texel, ChannelForm form, uint8_t* block) {
  const auto code = static_cast<uint8_t>(channelOf(texel, form.channel) ^ (form.isSigned ? 0x80 : 0));
  const std::array<uint8_t, 8> bytes{code, code};
  std::memcpy(block, bytes.data(), bytes.size());
}

// Mode 5 reaches every colour exactly.
void encodeSolidBc7(uint32_t texel, uint8_t* block) {
  static const MatchTable table = makeTable(7, bc7Third);
  Bc7Choice choice{.mode = 5, .ends = {ColorMatch(texel, table, table).ends}, .colorIndices = allOf(1)};
  choice.ends[0][0][3] = choice.ends[0][1][3] = channelOf(texel, 3);
  packBc7(choice, block);
}

}  // namespace texelkit::bc
