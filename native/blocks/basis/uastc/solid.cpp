// A solid block holds its colour exactly, and beside it the nearest colour that ETC1 has.
#include <climits>

#include "blocks/basis/uastc/encode.h"
#include "blocks/etc/tables.h"

namespace texelkit::uastc {
namespace {

// A choice is a rank in a table, for a base colour of 5 bits (the first half) or of 4.
constexpr int kChoices = 2 * 8 * 4;

constexpr bool isDifferential(int choice) { return choice < kChoices / 2; }
constexpr int tableOf(int choice) { return choice / 4 % 8; }
constexpr int rankOf(int choice) { return choice % 4; }

// For one value of a channel, by choice.
struct Nearest {
  std::array<uint16_t, kChoices> error;
  std::array<uint8_t, kChoices> code;
};

std::array<Nearest, 256> findNearest() {
  std::array<Nearest, 256> all;
  for (int value = 0; value < 256; ++value) {
    Nearest& nearest = all[value];
    nearest.error.fill(UINT16_MAX);
    for (int choice = 0; choice < kChoices; ++choice) {
      const int bits = isDifferential(choice) ? 5 : 4;
      const int modifier = etc::kIntensityModifiers[tableOf(choice)][rankOf(choice)];
      for (int code = 0; code < 1 << bits; ++code) {
        const int miss = std::clamp(etc::widen(code, bits) + modifier, 0, 255) - value;
        if (miss * miss >= nearest.error[choice]) continue;
        nearest.error[choice] = static_cast<uint16_t>(miss * miss);
        nearest.code[choice] = static_cast<uint8_t>(code);
      }
    }
  }
  return all;
}

}  // namespace

Block solidBlock(uint32_t texel) {
  static const auto kNearest = findNearest();
  const auto color = std::bit_cast<Color>(texel);
  int least = INT_MAX;
  for (int choice = 0; choice < kChoices; ++choice) {
    int error = 0;
    for (int c = 0; c < 3; ++c) error += kNearest[color[c]].error[choice];
    least = std::min(least, error * kChoices + choice);
  }
  const int choice = least % kChoices;
  Block block;
  block.ends[0][0] = color;
  block.hints.etcIsDifferential = isDifferential(choice);
  block.hints.etcTables[0] = static_cast<uint8_t>(tableOf(choice));
  block.hints.etcRank = static_cast<uint8_t>(rankOf(choice));
  for (int c = 0; c < 3; ++c) block.hints.etcColor[c] = kNearest[color[c]].code[choice];
  return block;
}

}  // namespace texelkit::uastc
