#include "blocks/bc/rdo/lenders.h"

#include <cmath>
#include <cstring>
#include <utility>

#include "blocks/bc/rdo/rate.h"

namespace texelkit::bc {
namespace {

using namespace field;

constexpr int kKeyBits = 13;
constexpr int kOffersPerTable = 3;
constexpr float kBitsPerOwnByte = 7.5f;
// How much of the error from rounding new ends is left after one has made up for the other.
constexpr float kRoundingShare = 0.5f;

float roundingErrorOf(const BlockLine& line) {
  float error = 0;
  for (int c = 0; c < 4; ++c) {
    if (line.bits[c] == 0) continue;
    // Opaque alpha is met exactly.
    if (c == 3 && line.ends[0][c] == 255 && line.ends[1][c] == 255) continue;
    const auto gap = static_cast<float>(1 << (8 - line.bits[c] + line.hasParity));
    error += gap * gap / 12;
  }
  return error * kRoundingShare * static_cast<float>(std::popcount(static_cast<unsigned>(line.texels)));
}

}  // namespace

Lenders::Lenders(Loan loan, Shape shape, const PartFormat& format, int capacity)
    : loan_(loan),
      shape_(shape),
      format_(format),
      search_(searchChooser()(loan, shape, format.channels())),
      fields_(countOf(loan, shape, format.channels())),
      table_(fields_ * (capacity / kGroupSize)),
      entries_(capacity),
      byKey_(size_t{1} << kKeyBits) {
  for (int entry = 0; entry < capacity; ++entry) at(entry, kPosition) = -2 * kWindowBytes;
}

float& Lenders::at(int entry, int number) {
  return table_[entry / kGroupSize * fields_ + number].values[entry % kGroupSize];
}

uint64_t Lenders::keyOf(const uint8_t* bytes, const BlockLines& block) const {
  const int size = format_.part().bytes();
  const int first = loan_ == Loan::Indices ? size - block.indexBytes : 0;
  const int end = loan_ == Loan::Ends ? block.endBytes : size;
  uint64_t key = 1 + 2 * block.mode + 16 * block.partitionOrRotation + 1024 * block.lines[0].steps;
  for (int i = first; i < end; ++i) key = (std::rotl(key, 23) ^ bytes[i]) * 0x9e3779b97f4a7c15;
  return key;
}

// The oldest entry goes, but one that was reused gets another round.
int Lenders::freeEntry() {
  const auto capacity = static_cast<int>(entries_.size());
  if (used_ < capacity) return used_++;
  while (std::exchange(entries_[oldest_].wasReused, false)) oldest_ = (oldest_ + 1) % capacity;
  return std::exchange(oldest_, (oldest_ + 1) % capacity);
}

void Lenders::remember(const uint8_t* bytes, const BlockLines& block, int position) {
  if (loan_ != Loan::Whole && block.shape != shape_) return;
  const uint64_t key = keyOf(bytes, block);
  uint16_t& entry = byKey_[key >> (64 - kKeyBits)];
  if (entry < used_ && entries_[entry].key == key) {
    entries_[entry] = {key, std::max(position, entries_[entry].position), true};
  } else {
    entry = static_cast<uint16_t>(freeEntry());
    entries_[entry] = {key, position};
    if (loan_ == Loan::Whole) describeWhole(entry, format_.decode(bytes));
    if (loan_ == Loan::Ends) describeEnds(entry, block);
    if (loan_ == Loan::Indices) describeIndices(entry, block);
  }
  at(entry, kPosition) = static_cast<float>(entries_[entry].position);
}

void Lenders::describeWhole(int entry, const Texels& texels) {
  for (int c = 0; c < format_.channels(); ++c) {
    for (int i = 0; i < 16; ++i) at(entry, kTexels + 16 * c + i) = texels[i][c];
  }
}

void Lenders::describeEnds(int entry, const BlockLines& block) {
  at(entry, kOwnBits) = kBitsPerOwnByte * static_cast<float>(format_.part().bytes() - block.endBytes);
  at(entry, kSecondTexels) = static_cast<float>(block.lines[1].texels);
  at(entry, kAnchors) = static_cast<float>(block.lines[0].anchors | block.lines[1].anchors);
  for (int number = 0; number < block.count(); ++number) {
    const BlockLine& line = block.lines[number];
    const int first = kLines + number * kLineFields;
    const auto steps = static_cast<float>(line.steps);
    Rgba span;
    float length = 1e-3f;
    for (int c = 0; c < 4; ++c) {
      span[c] = static_cast<float>(line.ends[1][c] - line.ends[0][c]);
      length += span[c] * span[c];
      const int origin = line.ends[0][c] + (shape_ == Shape::Dual ? block.lines[1 - number].ends[0][c] : 0);
      at(entry, first + kOrigin + c) = static_cast<float>(origin) - format_.roundingLoss();
    }
    at(entry, first + kSteps) = steps;
    at(entry, first + kStepLength) = length / (steps * steps);
    for (int c = 0; c < 4; ++c) at(entry, first + kToPlace + c) = span[c] * (steps / length);
  }
}

// The values of some texels, less their mean, at the length 1.
void Lenders::setPattern(int entry, int number, int texels, const Indices& values) {
  const int count = std::popcount(static_cast<unsigned>(texels));
  int sum = 0;
  int squares = 0;
  for (int i = 0; i < 16; ++i) {
    const int value = values[i] * ((texels >> i) & 1);
    sum += value;
    squares += value * value;
  }
  const int length = count * (count * squares - sum * sum);
  const float scale = length > 0 ? 1 / std::sqrt(static_cast<float>(length)) : 0;
  for (int i = 0; i < 16; ++i) {
    at(entry, kPatterns + 16 * number + i) =
        static_cast<float>((count * values[i] - sum) * ((texels >> i) & 1)) * scale;
  }
}

void Lenders::describeIndices(int entry, const BlockLines& block) {
  at(entry, kOwnBits) = kBitsPerOwnByte * static_cast<float>(format_.part().bytes() - block.indexBytes);
  at(entry, kOrder) = static_cast<float>(block.order);
  at(entry, kOpaque) = block.lines[0].bits[3] == 0;
  for (int c = 0; c < 4; ++c) at(entry, kIsLone + c) = static_cast<float>(block.lines[1].bits[c]);
  float roundingError = 0;
  for (int number = 0; number < block.count(); ++number) {
    setPattern(entry, number, block.lines[number].texels, block.lines[number].indices);
    roundingError += roundingErrorOf(block.lines[number]);
  }
  at(entry, kRoundingError) = roundingError;
  if (shape_ != Shape::Split) return;
  Indices subsets;
  for (int i = 0; i < 16; ++i) subsets[i] = block.lines[1].holds(i);
  setPattern(entry, 2, 0xffff, subsets);
}

void Lenders::search(const Query& query, float limit, std::vector<Offer>& offers) const {
  if (used_ == 0) return;
  Estimates estimates = search_(table_.data(), (used_ + kGroupSize - 1) / kGroupSize, query);
  for (int i = 0; i < kOffersPerTable; ++i) {
    int32_t least = estimates[0];
    for (const int32_t estimate : estimates) least = std::min(least, estimate);
    const auto estimate = std::bit_cast<float>(least);
    const int entry = least & ((1 << kEntryBits) - 1);
    if (estimate >= limit || entry >= used_) return;
    offers.push_back({estimate, loan_, entries_[entry].position});
    estimates[entry % kGroupSize] = std::bit_cast<int32_t>(limit);
  }
}

}  // namespace texelkit::bc
