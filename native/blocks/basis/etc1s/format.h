// ETC1S and its BasisLZ coding, as the KTX 2.0 specification has them: what reading and writing share.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "blocks/etc/tables.h"

namespace texelkit::etc1s {

constexpr int kTables = 8;
constexpr int kMaxBase = 31;

// One component of the colour that a base value of 5 bits gives, at a rank from 0 (darkest) to 3.
constexpr int shadeOf(int base, int table, int rank) {
  return std::clamp(etc::widen(base, 5) + etc::kIntensityModifiers[table][rank], 0, 255);
}

// A block's four colours.
struct Endpoint {
  int shade(int rank, int channel) const { return shadeOf(base[channel], table, rank); }
  bool isGrey() const { return base[0] == base[1] && base[1] == base[2]; }

  std::array<uint8_t, 3> base;
  uint8_t table;
};

// The rank of each texel in two bits, row by row from the lowest bits on.
using Selector = uint32_t;

// A block, as its places in the two codebooks.
struct Indices {
  uint16_t endpoint;
  uint16_t selector;
};

// The endpoint codebook is coded as differences, whose code depends on the value before.
constexpr Endpoint kFirstEndpoint{{16, 16, 16}, 0};
constexpr int kBaseCodes = 3;
constexpr int baseCodeAfter(int previous) { return previous <= 9 ? 0 : previous <= 21 ? 1 : 2; }

// Where a block's endpoint comes from. In a predicted video frame, kAboveLeft repeats the whole block of the
// frame before.
enum Prediction : uint8_t { kLeft, kAbove, kAboveLeft, kDelta };

// One symbol holds the predictions of 2x2 blocks, or says that the one before repeats.
constexpr int kRepeatSymbol = 256;
constexpr int kRepeatChunkBits = 4;
// Runs of the history's first selector have a code for their length, whose last symbol is an escape.
constexpr int kLongRunSymbol = 63;
constexpr int kRunChunkBits = 7;
// Of both kinds.
constexpr int kShortestRun = 3;

constexpr int kHistorySizeBits = 13;

// Recently used selectors. New ones enter the back half in turn, and each use moves one halfway to the front.
class History {
 public:
  explicit History(size_t size) : selectors_(size), next_(size / 2) {}

  size_t size() const { return selectors_.size(); }
  uint16_t operator[](size_t place) const { return selectors_[place]; }

  // Returns its place.
  size_t add(uint16_t selector) {
    const size_t place = next_;
    selectors_[place] = selector;
    next_ = place + 1 == size() ? size() / 2 : place + 1;
    return place;
  }
  void use(size_t place) { std::swap(selectors_[place], selectors_[place / 2]); }

 private:
  std::vector<uint16_t> selectors_;
  size_t next_;
};

// What all slices of a file share. `Data` is a kind of bytes.
template <class Data>
struct Codebooks {
  uint16_t endpointCount = 0;
  uint16_t selectorCount = 0;
  Data endpoints;
  Data selectors;
  Data tables;
};

}  // namespace texelkit::etc1s
