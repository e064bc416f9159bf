#pragma once

#include <vector>

#include "ops/resize.h"
#include "simd/resample.h"

namespace texelkit {

// For one axis of a resize: which source pixels each output takes, and their weights, which sum to 1.
// Ranges may reach beyond the image, where the edge filter applies. They never begin or end with a weight of
// 0.
struct ResizeWeights {
  ResizeWeights(int sourceSize, int size, ResizeFilter filter, EdgeFilter edge);
  // The weights of two resizes in a row, with no rounding in between.
  ResizeWeights(const ResizeWeights& first, const ResizeWeights& second, EdgeFilter edge);

  const double* of(int output) const { return weights.data() + static_cast<size_t>(output) * stride; }
  // The source pixels that the outputs from `begin` to before `end` take.
  TapRange span(int begin, int end) const;

  int sourceSize;
  std::vector<TapRange> ranges;
  Scratch<double> weights;
  size_t stride = 0;
  int maxTaps = 0;
};

// Whether some weights of the filter are below 0.
bool hasNegativeLobes(ResizeFilter filter);

}  // namespace texelkit
