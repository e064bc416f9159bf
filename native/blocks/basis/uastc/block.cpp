#include "blocks/basis/uastc/block.h"

#include <utility>

#include "blocks/astc/quantization.h"
#include "blocks/bits.h"

namespace texelkit::uastc {
namespace {

using bc::BlockReader;
using bc::BlockWriter;

constexpr int kMaxCodes = 18;
constexpr int kLongestPrefix = 7;
constexpr int kAlpha = 3;

constexpr auto kModeOfPrefix = [] {
  std::array<uint8_t, 1 << kLongestPrefix> modes{};
  modes.fill(kModeCount);
  for (int mode = 0; mode < kModeCount; ++mode) {
    for (size_t i = kModes[mode].prefix; i < modes.size(); i += size_t{1} << kModes[mode].prefixBits)
      modes[i] = static_cast<uint8_t>(mode);
  }
  return modes;
}();

// A weight's share of the second end, in 64ths, by its bits and value.
constexpr auto kShares = [] {
  std::array<std::array<uint8_t, 32>, 6> shares{};
  for (int bits = 1; bits <= 5; ++bits) {
    for (int weight = 0; weight < 1 << bits; ++weight) {
      int repeated = 0;
      for (int i = 0; i < 6; ++i) repeated = repeated << bits | weight;
      repeated >>= 6 * bits - 6;
      shares[bits][weight] = static_cast<uint8_t>(repeated + (repeated > 32));
    }
  }
  return shares;
}();

// What follows from a mode's number. As constants, they unroll the loops over its fields.
template <int kNumber>
struct Fields {
  static constexpr Mode kMode = kModes[kNumber];
  static constexpr int kCodes = kMode.endCodes();
  static constexpr int kRadix = kMode.endRadix();

  // Trits and quints come first, as the digits of numbers.
  static constexpr int kDigitsPerNumber = kRadix == 3 ? 5 : 3;

  static constexpr int bitsOfNumberAt(int firstCode) {
    unsigned values = 1;
    for (int i = firstCode; i < std::min(kCodes, firstCode + kDigitsPerNumber); ++i) values *= kRadix;
    return static_cast<int>(std::bit_width(values - 1));
  }

  static const astc::Quantization<256>& quantization() {
    constexpr auto kRange =
        std::ranges::find(astc::kRanges, kMode.endLevels, &astc::Range::levels) - astc::kRanges;
    return astc::kColorQuantization[kRange];
  }

  template <class AnyBlock>
  static auto& endOf(AnyBlock& block, int code) {
    const int channel = code / 2 % kMode.channels;
    return block.ends[code / 2 / kMode.channels][code % 2][kMode.isGrey() ? channel * kAlpha : channel];
  }
};

// The first texel of each subset, whose weights lack their highest bit.
unsigned anchorsOf(const Pattern& pattern) {
  unsigned anchors = 0;
  for (const unsigned subset : pattern) anchors |= subset & (0 - subset);
  return anchors;
}

template <int kNumber>
bool readInterpolated(BlockReader reader, Block& block) {
  using F = Fields<kNumber>;
  constexpr Mode kMode = F::kMode;
  reader.take(kMode.prefixBits + kMode.hintBits());
  block.variant = static_cast<uint8_t>(reader.take(kMode.variantBits()));
  if (kMode.planes == 1 && block.variant >= kMode.patterns.size()) return false;
  if (kMode.planes == 2 && kMode.isGrey()) block.variant = kAlpha;

  int digits[kMaxCodes] = {};
  for (int code = 0, number = 0; code < F::kCodes; ++code, number /= F::kRadix) {
    if (code % F::kDigitsPerNumber == 0) number = reader.take(F::bitsOfNumberAt(code));
    digits[code] = number % F::kRadix;
  }
  for (int code = 0; code < F::kCodes; ++code)
    F::endOf(block, code) =
        F::quantization().value[digits[code] << kMode.endBits() | reader.take(kMode.endBits())];
  for (auto& ends : block.ends) {
    for (Color& end : ends) {
      if (kMode.isGrey()) end[1] = end[2] = end[0];
      if (!kMode.hasAlpha()) end[kAlpha] = 255;
    }
  }

  const unsigned anchors = anchorsOf(block.pattern());
  for (int i = 0; i < 16; ++i) {
    const int bits = kMode.weightBits - static_cast<int>(anchors >> i & 1);
    for (int plane = 0; plane < kMode.planes; ++plane)
      block.weights[plane][i] = static_cast<uint8_t>(reader.take(bits));
  }
  return true;
}

bool readSolid(BlockReader reader, Block& block) {
  reader.take(kModes[kSolidMode].prefixBits);
  for (uint8_t& value : block.ends[0][0]) value = static_cast<uint8_t>(reader.take(8));
  return true;
}

// Leaves the bits after the last field zero.
class FieldWriter {
 public:
  void put(uint64_t value, int bits) {
    writer_.put(value, bits);
    used_ += bits;
  }

  void store(uint8_t* bytes) {
    while (used_ < 128) put(0, std::min(32, 128 - used_));
    writer_.store(bytes);
  }

 private:
  BlockWriter writer_;
  int used_ = 0;
};

template <int kNumber>
void writeInterpolated(const Block& block, uint8_t* bytes) {
  using F = Fields<kNumber>;
  constexpr Mode kMode = F::kMode;
  const Hints& hints = block.hints;
  FieldWriter writer;
  writer.put(kMode.prefix, kMode.prefixBits);
  writer.put(hints.bc1KeepsEnds, 1);
  if (kMode.hasAllHints()) writer.put(hints.bc1KeepsWeights, 1);
  writer.put(
      hints.etcFlips | hints.etcIsDifferential << 1 | hints.etcTables[0] << 2 | hints.etcTables[1] << 5, 8);
  if (kMode.hasAllHints()) writer.put(hints.etcBias, 5);
  if (kMode.hasAlpha()) writer.put(hints.eacTable | hints.eacMultiplier << 4, 8);
  if (kMode.variantBits() > 0) writer.put(block.variant, kMode.variantBits());

  int codes[kMaxCodes];
  for (int code = 0; code < F::kCodes; ++code) codes[code] = F::quantization().nearest[F::endOf(block, code)];
  for (int first = 0; F::kRadix > 1 && first < F::kCodes; first += F::kDigitsPerNumber) {
    int number = 0;
    for (int code = std::min(F::kCodes, first + F::kDigitsPerNumber); code-- > first;)
      number = number * F::kRadix + (codes[code] >> kMode.endBits());
    writer.put(number, F::bitsOfNumberAt(first));
  }
  for (int code = 0; code < F::kCodes; ++code)
    writer.put(codes[code] & ((1 << kMode.endBits()) - 1), kMode.endBits());

  const unsigned anchors = anchorsOf(block.pattern());
  for (int i = 0; i < 16; ++i) {
    const int bits = kMode.weightBits - static_cast<int>(anchors >> i & 1);
    for (int plane = 0; plane < kMode.planes; ++plane) writer.put(block.weights[plane][i], bits);
  }
  writer.store(bytes);
}

void writeSolid(const Block& block, uint8_t* bytes) {
  FieldWriter writer;
  writer.put(kModes[kSolidMode].prefix, kModes[kSolidMode].prefixBits);
  writer.put(std::bit_cast<uint32_t>(block.ends[0][0]), 32);
  writer.put(block.hints.etcIsDifferential | block.hints.etcTables[0] << 1 | block.hints.etcRank << 4, 6);
  for (const uint8_t code : block.hints.etcColor) writer.put(code, 5);
  writer.store(bytes);
}

struct Packing {
  bool (*read)(BlockReader, Block&);
  void (*write)(const Block&, uint8_t*);
};

template <int kNumber>
constexpr Packing packingOf() {
  if constexpr (kNumber == kSolidMode) {
    return {readSolid, writeSolid};
  } else {
    return {readInterpolated<kNumber>, writeInterpolated<kNumber>};
  }
}

constexpr auto kPackings = []<int... kNumbers>(std::integer_sequence<int, kNumbers...>) {
  return std::array{packingOf<kNumbers>()...};
}
(std::make_integer_sequence<int, kModeCount>());

// Works on all four channels at once, each in 16 bits of a word.
class Interpolator {
 public:
  explicit Interpolator(const std::array<Color, 2>& ends) : low_(spread(ends[0])), high_(spread(ends[1])) {}

  // ASTC repeats each end's byte, which multiplies the sum by 257, and keeps the highest byte of the result.
  uint32_t at(uint64_t share) const {
    const uint64_t sum = low_ * (64 - share) + high_ * share;
    const uint64_t values = (sum + ((sum + 32 * kOnes) >> 8 & kBytes)) >> 6 & kBytes;
    return static_cast<uint32_t>(values | values >> 24);
  }

 private:
  static constexpr uint64_t kOnes = 0x0001000100010001;
  static constexpr uint64_t kBytes = 255 * kOnes;

  static uint64_t spread(Color color) {
    const uint64_t word = std::bit_cast<uint32_t>(color);
    return (word | word << 24) & kBytes;
  }

  uint64_t low_;
  uint64_t high_;
};

}  // namespace

std::optional<Block> unpack(const uint8_t* bytes) {
  Block block;
  block.mode = kModeOfPrefix[bytes[0] % kModeOfPrefix.size()];
  if (block.mode == kModeCount || !kPackings[block.mode].read(BlockReader(bytes), block)) return std::nullopt;
  return block;
}

void pack(const Block& block, uint8_t* bytes) { kPackings[block.mode].write(block, bytes); }

void orient(Block& block) {
  const Mode& mode = block.form();
  for (int subset = 0; subset < mode.subsets(); ++subset) {
    const unsigned texels = block.pattern()[subset];
    for (int plane = 0; plane < mode.planes; ++plane) {
      Weights& weights = block.weights[plane];
      if (weights[std::countr_zero(texels)] <= mode.steps() / 2) continue;
      for (int i = 0; i < 16; ++i) weights[i] ^= (texels >> i & 1) * mode.steps();
      for (int c = 0; c < 4; ++c) {
        if (mode.planes == 1 || (c == block.variant) == (plane == 1))
          std::swap(block.ends[subset][0][c], block.ends[subset][1][c]);
      }
    }
  }
}

Texels texelsOf(const Block& block) {
  Texels texels;
  const Mode& mode = block.form();
  const auto& shares = kShares[mode.weightBits];
  const Interpolator first(block.ends[0]);
  for (int i = 0; i < 16; ++i) texels[i] = first.at(shares[block.weights[0][i]]);
  for (int subset = 1; subset < mode.subsets(); ++subset) {
    const Interpolator line(block.ends[subset]);
    for (unsigned rest = block.pattern()[subset]; rest != 0; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      texels[i] = line.at(shares[block.weights[0][i]]);
    }
  }
  if (mode.planes == 2) {
    const uint32_t channel = 0xffu << 8 * block.variant;
    for (int i = 0; i < 16; ++i)
      texels[i] = (texels[i] & ~channel) | (first.at(shares[block.weights[1][i]]) & channel);
  }
  return texels;
}

}  // namespace texelkit::uastc
