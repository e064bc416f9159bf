// A blur's kernel as a sum of a few terms, each a positive weight of the input's position times a positive
// weight of the output's. A box is one such term. A Gaussian is a narrower Gaussian applied twice, and the
// positions between the two can be far apart: each is a term, and every tap comes out within 0.15%.
//
// Outputs come in bands no longer than the kernel. Their windows all have a core in common, to which one leg
// adds inputs backwards, and another forwards. Nothing is ever taken out of a sum. So a result holds no trace
// of what is outside its window, be that a NaN or the rounding error of a far greater alpha.
#pragma once

#include <vector>

#include "core/edge_filter.h"
#include "ops/blur.h"

namespace texelkit {

template <class W>
struct TermLeg {
  // One for each step, from the start of the band. Outputs are for the legs that have `spread`.
  std::vector<int> inputs;
  int firstOutput = 0;
  int outputStep = 0;
  // By group of terms, then by step, then by term.
  std::vector<W> gather;
  std::vector<W> spread;
};

// For one axis.
template <class W>
struct BlurTerms {
  BlurTerms(const BlurKernel& kernel, int size, int band, EdgeFilter edge);

  const TermLeg<W>& coreAt(int start) const { return cores[cores.size() == 1 ? 0 : start / band]; }

  int band;
  int groups;
  int groupTerms;
  // A core that is longer than the image is folded onto it, and then each band has its own.
  std::vector<TermLeg<W>> cores;
  TermLeg<W> backward;  // goes on from the core's sums
  TermLeg<W> forward;   // starts from zeros
};

// How many groups of terms the kernel needs at most.
int termGroupsOf(const BlurKernel& kernel);

}  // namespace texelkit
