// How many bits each choice will cost, judging by the choices so far.
#pragma once

#include "blocks/basis/etc1s/draft.h"
#include "blocks/basis/etc1s/symbols.h"

namespace texelkit::etc1s {

struct Rates {
  // By the prediction of the block before.
  std::array<std::array<float, 4>, 4> predictions;
  std::vector<float> deltas;
  // If it is not in the history, with its share of its room in the codebook.
  std::vector<float> selectors;
  std::array<float, kHistorySize> history;
  // Of the history's first selector, if the block before took that too.
  float run;
};

// With `isFirst`, the blocks' selectors are not chosen yet.
Rates measureRates(Context& context, const Source& source, const Draft& draft, bool isFirst);

}  // namespace texelkit::etc1s
