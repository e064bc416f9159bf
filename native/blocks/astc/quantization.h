// What the codes of each range stand for. With trits and quints, codes are not in the order of their values.
#pragma once

#include "blocks/astc/sequence.h"

namespace texelkit::astc {

// The lower half of a range's values as a formula, for vectors. In rising order, value `i` is
// floor(i * perIndex + floor(i / base) * perGroup). The upper half mirrors it.
struct Ladder {
  float perIndex;
  float perGroup;
  float inverseBase;
  float lastIndex;
  // From a value to about its index.
  float scale;
};

template <int kValues>
struct Quantization {
  // By code.
  std::array<uint8_t, kValues> value;
  // By value: the code that comes nearest to it.
  std::array<uint8_t, kValues> nearest;
  Ladder ladder;
};

// Values from 0 to 255. By range, from kLowestColorRange on.
extern const std::array<Quantization<256>, kRangeCount> kColorQuantization;
// Values from 0 to 64. By range.
extern const std::array<Quantization<65>, kWeightRangeCount> kWeightQuantization;

}  // namespace texelkit::astc
