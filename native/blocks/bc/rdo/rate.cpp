#include "blocks/bc/rdo/rate.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace texelkit::bc {
namespace {

// Shorter repeats gain little, and most compressors do not look for them.
constexpr int kShortestRepeat = 4;
constexpr int kHashBits = 15;
constexpr int kPricingInterval = 1024;

}  // namespace

RateModel::RateModel(const uint8_t* stream)
    : stream_(stream), latest_(size_t{1} << kHashBits, -kWindowBytes - 1) {
  literalCounts_.fill(8);
  priceLiterals();
}

size_t RateModel::slotOf(int at) const {
  uint32_t word = 0;
  std::memcpy(&word, stream_ + at, sizeof(word));
  return (word * 0x9e3779b1u) >> (32 - kHashBits);
}

int RateModel::repeatLength(int at, int end, int distance) const {
  if (distance == 0 || distance > std::min(at, kWindowBytes)) return 0;
  int length = 0;
  while (at + length < end && stream_[at + length] == stream_[at + length - distance]) ++length;
  return length;
}

// Greedy, like the compressors.
RateModel::Parse RateModel::parse(int count, int hint) const {
  const int end = position_ + count;
  Parse result;
  int at = position_ + repeatLength(position_, end, openDistance_);
  if (at > position_) result = {1, openDistance_};
  while (at < end) {
    int distance = at + kShortestRepeat <= end ? at - latest_[slotOf(at)] : 0;
    int length = repeatLength(at, end, distance);
    if (const int hinted = repeatLength(at, end, hint); hinted > length) {
      distance = hint;
      length = hinted;
    }
    if (length >= kShortestRepeat) {
      result.bits += kRepeatBits + roughLog2(distance);
      result.openDistance = distance;
      at += length;
    } else {
      result.bits += literalBits_[stream_[at]];
      result.openDistance = 0;
      result.literals |= 1u << (at++ - position_);
    }
  }
  return result;
}

void RateModel::accept(int count, int hint) {
  const Parse parsed = parse(count, hint);
  for (int i = 0; i < count; ++i) {
    literalCounts_[stream_[position_]] += static_cast<int>(parsed.literals >> i) & 1;
    if (++position_ >= kShortestRepeat)
      latest_[slotOf(position_ - kShortestRepeat)] = position_ - kShortestRepeat;
  }
  openDistance_ = parsed.openDistance;
  if (position_ % kPricingInterval == 0) priceLiterals();
}

void RateModel::priceLiterals() {
  const float all = roughLog2(std::accumulate(literalCounts_.begin(), literalCounts_.end(), 0));
  for (int value = 0; value < 256; ++value) literalBits_[value] = all - roughLog2(literalCounts_[value]);
}

}  // namespace texelkit::bc
