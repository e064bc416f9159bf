// Which symbols stand for a block's indices.
#pragma once

#include "blocks/basis/etc1s/format.h"

namespace texelkit::etc1s {

constexpr size_t kHistorySize = 64;

// `block` is at x and y in rows of `width`.
inline Prediction predictionOf(const Indices* block, int x, int y, int width) {
  if (x > 0 && block[-1].endpoint == block->endpoint) return kLeft;
  if (y > 0 && block[-width].endpoint == block->endpoint) return kAbove;
  return x > 0 && y > 0 && block[-width - 1].endpoint == block->endpoint ? kAboveLeft : kDelta;
}

inline size_t deltaOf(size_t previous, size_t endpoint, size_t endpointCount) {
  return endpoint - previous + (endpoint < previous ? endpointCount : 0);
}

// A history in which a selector can be looked up.
class IndexedHistory {
 public:
  static constexpr size_t kAbsent = kHistorySize;

  explicit IndexedHistory(size_t selectorCount) : places_(selectorCount) {}

  uint16_t operator[](size_t place) const { return history_[place]; }
  size_t find(uint16_t selector) const {
    return history_[places_[selector]] == selector ? places_[selector] : kAbsent;
  }
  // Does what a decoder does, and returns where the selector was.
  size_t take(uint16_t selector) {
    const size_t place = find(selector);
    if (place == kAbsent) {
      places_[selector] = static_cast<uint8_t>(history_.add(selector));
    } else {
      history_.use(place);
      places_[history_[place]] = static_cast<uint8_t>(place);
      places_[selector] = static_cast<uint8_t>(place / 2);
    }
    return place;
  }

 private:
  History history_{kHistorySize};
  std::vector<uint8_t> places_;
};

}  // namespace texelkit::etc1s
