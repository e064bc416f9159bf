// The pass of a blur whose kernel is a sum of terms: see ops/filter/blur_terms.h. It works on whole vectors,
// so rows need Buffer's slack.
#pragma once

#include "simd/rows.h"

namespace texelkit {

// A Gaussian's terms go through the registers in groups of this many. A box has one term.
constexpr int kGroupTerms = 7;
// The most values that a vector has.
constexpr size_t kTermLanes = 16;

// At each step, every term's sum gains a row of `from` times its weight in `gather`. Then, unless `spread` is
// null, a row of `to` gains every sum times its weight in that. Both have `terms` weights for each step.
template <class W>
struct TermSteps {
  int terms;  // 1 or kGroupTerms
  int steps;
  const W* const* from;
  const W* gather;
  W* const* to;
  const W* spread;
};

template <class W>
struct TermKernelsOf {
  // `sums` has `terms` values for each column, with the columns rounded up to kTermLanes.
  void (*advance)(const TermSteps<W>&, W* sums, size_t columns);
};

struct TermKernels {
  TermKernelsOf<float> floats;
  TermKernelsOf<double> doubles;
};

const TermKernels& termKernels();

}  // namespace texelkit
