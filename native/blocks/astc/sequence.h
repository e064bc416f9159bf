// Integer sequence encoding: values whose range is 1, 3 or 5 times a power of two, packed without waste.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace texelkit::astc {

// The bits of a block, or a part of them, lowest first.
__extension__ using Bits = unsigned __int128;

inline Bits loadBits(const uint8_t* block) {
  Bits bits;
  std::memcpy(&bits, block, sizeof bits);
  return bits;
}

inline void storeBits(Bits bits, uint8_t* block) { std::memcpy(block, &bits, sizeof bits); }

// Of at most 31 bits.
constexpr int field(Bits bits, int first, int count) {
  return static_cast<int>(static_cast<uint32_t>(bits >> first) & ((1u << count) - 1));
}

// Weights are stored from the top of a block downwards.
constexpr Bits reversed(Bits bits) {
  const auto reverse = [](uint64_t v) {
    v = (v >> 1 & 0x5555555555555555) | (v & 0x5555555555555555) << 1;
    v = (v >> 2 & 0x3333333333333333) | (v & 0x3333333333333333) << 2;
    return __builtin_bswap64((v >> 4 & 0x0f0f0f0f0f0f0f0f) | (v & 0x0f0f0f0f0f0f0f0f) << 4);
  };
  return Bits{reverse(static_cast<uint64_t>(bits))} << 64 | reverse(static_cast<uint64_t>(bits >> 64));
}

// A code is `digit << bits | low bits`, where the digit is a trit, a quint or always 0.
struct Range {
  constexpr int levels() const { return base << bits; }
  constexpr int sequenceBits(int count) const {
    return count * bits + (base == 3 ? (8 * count + 4) / 5 : base == 5 ? (7 * count + 2) / 3 : 0);
  }

  int base;
  int bits;
};

// Ranges go by their index here: 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40 ... 256 levels.
inline constexpr Range kRanges[] = {{1, 1}, {3, 0}, {1, 2}, {5, 0}, {3, 1}, {1, 3}, {5, 1},
                                    {3, 2}, {1, 4}, {5, 2}, {3, 3}, {1, 5}, {5, 3}, {3, 4},
                                    {1, 6}, {5, 4}, {3, 5}, {1, 7}, {5, 5}, {3, 6}, {1, 8}};
constexpr int kRangeCount = 21;
// Weights use the first ranges, and colours those from 6 levels on.
constexpr int kWeightRangeCount = 12;
constexpr int kLowestColorRange = 4;

namespace detail {

constexpr std::array<uint8_t, 5> tritsOf(int packed) {
  const auto bits = [](int value, int first, int count) { return value >> first & ((1 << count) - 1); };
  int c = bits(packed, 0, 5);
  int t3 = bits(packed, 5, 2);
  int t4 = bits(packed, 7, 1);
  if (bits(packed, 2, 3) == 7) {
    c = bits(packed, 5, 3) << 2 | bits(packed, 0, 2);
    t3 = t4 = 2;
  } else if (t3 == 3) {
    t3 = t4;
    t4 = 2;
  }
  std::array<int, 3> t{std::min(bits(c, 0, 2), 2), bits(c, 2, 2), bits(c, 4, 1)};
  if (bits(c, 0, 2) == 3) {
    t = {std::min(bits(c, 2, 2), 2), bits(c, 4, 1), 2};
  } else if (bits(c, 2, 2) == 3) {
    t = {bits(c, 0, 2), 2, 2};
  }
  return {uint8_t(t[0]), uint8_t(t[1]), uint8_t(t[2]), uint8_t(t3), uint8_t(t4)};
}

constexpr std::array<uint8_t, 3> quintsOf(int packed) {
  const int top = packed >> 5;
  const bool escaped = (packed & 6) == 6;
  if (escaped && top == 0) return {4, 4, uint8_t(packed & 1 ? 4 : packed >> 3 & 3)};
  const int c = escaped ? (packed & 0x19) | (~top & 3) << 1 : packed & 31;
  const auto last = uint8_t(escaped ? 4 : top);
  if ((c & 7) == 5) return {uint8_t(c >> 3), 4, last};
  return {uint8_t(c & 7), uint8_t(c >> 3), last};
}

// The digits of several values, packed into bits that lie in pieces after each value's low bits.
template <int kBase>
struct Group {
  static constexpr int kValues = kBase == 3 ? 5 : 3;
  static constexpr int kPatterns = kBase == 3 ? 256 : 128;
  static constexpr std::array<int, 5> kPieces =
      kBase == 3 ? std::array{2, 2, 1, 2, 1} : std::array{3, 2, 2, 0, 0};

  constexpr Group() {
    // The lowest pattern wins: its high bits are 0 where a group is cut short.
    for (int pattern = kPatterns - 1; pattern >= 0; --pattern) {
      if constexpr (kBase == 3) {
        digits[pattern] = tritsOf(pattern);
      } else {
        digits[pattern] = quintsOf(pattern);
      }
      int number = 0;
      for (int i = kValues - 1; i >= 0; --i) number = number * kBase + digits[pattern][i];
      patterns[number] = static_cast<uint8_t>(pattern);
    }
  }

  std::array<std::array<uint8_t, kValues>, kPatterns> digits{};
  std::array<uint8_t, kPatterns> patterns{};
};

template <int kBase>
inline constexpr Group<kBase> kGroup;

template <int kBase>
void readGroups(Bits stream, int bits, int count, uint8_t* codes) {
  using G = Group<kBase>;
  for (int first = 0; first < count; first += G::kValues) {
    auto word = static_cast<uint64_t>(stream);
    stream >>= Range{kBase, bits}.sequenceBits(G::kValues);
    uint64_t low[G::kValues];
    uint64_t pattern = 0;
    for (int i = 0, shift = 0; i < G::kValues; shift += G::kPieces[i++]) {
      low[i] = word & ((1u << bits) - 1);
      word >>= bits;
      pattern |= (word & ((1u << G::kPieces[i]) - 1)) << shift;
      word >>= G::kPieces[i];
    }
    for (int i = 0; i < G::kValues && first + i < count; ++i) {
      codes[first + i] = static_cast<uint8_t>(kGroup<kBase>.digits[pattern][i] << bits | low[i]);
    }
  }
}

template <int kBase>
Bits writeGroups(int bits, int count, const uint8_t* codes) {
  using G = Group<kBase>;
  Bits stream = 0;
  for (int first = (count - 1) / G::kValues * G::kValues; first >= 0; first -= G::kValues) {
    unsigned values[G::kValues];
    unsigned number = 0;
    for (int i = G::kValues - 1; i >= 0; --i) {
      values[i] = first + i < count ? codes[first + i] : 0;
      number = number * kBase + (values[i] >> bits);
    }
    unsigned pattern = kGroup<kBase>.patterns[number];
    uint64_t word = 0;
    int length = 0;
    for (int i = 0; i < G::kValues; ++i) {
      const uint64_t piece = pattern & ((1u << G::kPieces[i]) - 1);
      word |= ((values[i] & ((1u << bits) - 1)) | piece << bits) << length;
      pattern >>= G::kPieces[i];
      length += bits + G::kPieces[i];
    }
    stream = stream << length | word;
  }
  return stream;
}

}  // namespace detail

// Reads `count` codes from the lowest bits. The sequence is shorter than 128 bits.
inline void readSequence(Bits stream, int range, int count, uint8_t* codes) {
  const auto [base, bits] = kRanges[range];
  stream &= (Bits{1} << kRanges[range].sequenceBits(count)) - 1;
  if (base == 3) return detail::readGroups<3>(stream, bits, count, codes);
  if (base == 5) return detail::readGroups<5>(stream, bits, count, codes);
  for (int i = 0; i < count; ++i, stream >>= bits) codes[i] = static_cast<uint8_t>(field(stream, 0, bits));
}

inline Bits writeSequence(int range, int count, const uint8_t* codes) {
  const auto [base, bits] = kRanges[range];
  if (base == 3) return detail::writeGroups<3>(bits, count, codes);
  if (base == 5) return detail::writeGroups<5>(bits, count, codes);
  Bits stream = 0;
  for (int i = count - 1; i >= 0; --i) stream = stream << bits | codes[i];
  return stream;
}

}  // namespace texelkit::astc
