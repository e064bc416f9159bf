#include "blocks/bc/rdo/target.h"

#include <limits>

#include "blocks/bits.h"

namespace texelkit::bc {
namespace {

// An error that all texels share shows as a square. It counts this much more than noise does.
constexpr float kShiftWeight = 0.5f;

float sumOf(const Rgba& values) { return (values[0] + values[1]) + (values[2] + values[3]); }

// The nearest 8-bit value that an end of `bits` bits can have. `parity` is its lowest bit, or -1 if that is
// free.
uint8_t nearestEnd(float value, int bits, int parity) {
  const int highest = (1 << bits) - 1;
  const float place = std::clamp(value, 0.0f, 255.0f) * (static_cast<float>(highest) / 255);
  if (parity < 0) return widen(static_cast<int>(2 * place + 1) >> 1, bits);
  const int pair = static_cast<int>(place + static_cast<float>(1 - parity)) >> 1;
  return widen(2 * std::min(pair, highest >> 1) + parity, bits);
}

}  // namespace

Target::Target(const Texels& source, const PartFormat& format) : texels(source), format_(format) {
  for (const Rgba& texel : texels) {
    for (int c = 0; c < 4; ++c) mean[c] += texel[c] / 16;
  }
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < 4; ++c) {
      centered[i][c] = texels[i][c] - mean[c];
      variance[c] += centered[i][c] * centered[i][c];
    }
  }
  const bool isChannel = format.part().kind == Part::Kind::Channel;
  const int alpha = isChannel ? 0 : 3;
  const auto isExtreme = [&](const Rgba& texel) { return texel[alpha] == 0 || texel[alpha] == 255; };
  if ((!isChannel || format.part().channel == 3) && std::ranges::all_of(texels, isExtreme))
    exactChannel_ = alpha;
}

float Target::errorOf(const Texels& decoded) const {
  Rgba squares{};
  Rgba shift{};
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < 4; ++c) {
      const float miss = decoded[i][c] - texels[i][c];
      squares[c] += miss * miss;
      shift[c] += miss;
    }
  }
  if (exactChannel_ >= 0 && squares[exactChannel_] > 0) return std::numeric_limits<float>::infinity();
  for (float& sum : shift) sum *= sum;
  return sumOf(squares) + sumOf(shift) * (kShiftWeight / 16);
}

void Target::chooseIndices(BlockLines& block) const {
  for (int number = 0; number < block.count(); ++number) {
    BlockLine& line = block.lines[number];
    Rgba origin;
    Rgba span;
    Rgba products;
    for (int c = 0; c < 4; ++c) {
      origin[c] = static_cast<float>(line.ends[0][c]) - format_.roundingLoss();
      span[c] = static_cast<float>(line.ends[1][c] - line.ends[0][c]);
      products[c] = span[c] * span[c];
    }
    const float scale = static_cast<float>(2 * line.steps) / (sumOf(products) + 1e-3f);
    for (int i = 0; i < 16; ++i) {
      for (int c = 0; c < 4; ++c) products[c] = (texels[i][c] - origin[c]) * span[c];
      const int nearest = static_cast<int>(sumOf(products) * scale + 1) >> 1;
      line.indices[i] = static_cast<uint8_t>(std::clamp(nearest, 0, line.steps >> ((line.anchors >> i) & 1)));
    }
  }
}

void Target::chooseEnds(BlockLines& block) const {
  for (int number = 0; number < block.count(); ++number) chooseEnds(block.lines[number]);
}

// By least squares. The second end makes up for the rounding of the first.
void Target::chooseEnds(BlockLine& line) const {
  float count = 0;
  float sum = 0;
  float squares = 1e-3f;
  Rgba total{};
  Rgba weighted{};
  const float perStep = 1 / static_cast<float>(line.steps);
  for (int i = 0; i < 16; ++i) {
    const auto weight = static_cast<float>(line.holds(i));
    const float share = static_cast<float>(line.indices[i]) * perStep * weight;
    count += weight;
    sum += share;
    squares += share * share;
    for (int c = 0; c < 4; ++c) {
      total[c] += weight * centered[i][c];
      weighted[c] += share * centered[i][c];
    }
  }
  const float inverse = 1 / (count * squares - sum * sum);
  const float follows = (sum - squares) / squares;
  for (int c = 0; c < 4; ++c) {
    const int bits = line.bits[c];
    if (bits == 0) continue;
    const float span = (count * weighted[c] - sum * total[c]) * inverse;
    const float first = mean[c] + format_.roundingLoss() + (total[c] - span * sum) / count;
    const auto store = [&](uint8_t& end, float value) {
      end = nearestEnd(std::max(value, static_cast<float>(format_.lowestCode())), bits,
                       line.hasParity ? (end >> (8 - bits)) & 1 : -1);
    };
    store(line.ends[0][c], first);
    store(line.ends[1][c], first + span - follows * (static_cast<float>(line.ends[0][c]) - first));
  }
}

}  // namespace texelkit::bc
