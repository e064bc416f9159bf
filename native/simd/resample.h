// The passes of a separable resize. They work on whole vectors, so rows need Buffer's slack.
#pragma once

#include "core/prefetch.h"
#include "simd/rows.h"

namespace texelkit {

// A horizontal pass works on this many rows at once, transposed so that the rows are a vector's lanes.
// It then needs no shuffles, and is the same for any number of channels.
constexpr int kGroupRows = 8;

// The source pixels of one output pixel, along one axis.
struct TapRange {
  int first;
  int count;
};

template <class W>
struct ResampleKernelsOf {
  // to[i] = the sum of weights[t] * rows[t][i], added to what is there with `accumulate`.
  void (*combineRows)(const W* const* rows, const W* weights, int taps, W* to, size_t count, bool accumulate,
                      UpcomingRows);
  // Both counts are rounded up to a multiple of kGroupRows.
  void (*transpose)(const W* from, size_t fromStride, size_t rows, size_t columns, W* to, size_t toStride);
  // `from` starts at source pixel `origin`. The weights of one output follow those of the last by
  // `weightStride`.
  void (*combineColumns)(const W* from, int origin, int channels, const TapRange* ranges, const W* weights,
                         size_t weightStride, int pixels, W* to);
};

struct ResampleKernels {
  ResampleKernelsOf<float> floats;
  ResampleKernelsOf<double> doubles;
  // combineRows straight from bytes, with fixed-point weights whose sum times `scale` is 1. `taps` is even.
  void (*combineByteRows)(const uint8_t* const* rows, const int16_t* weights, int taps, float scale,
                          float* to, size_t count, bool accumulate, UpcomingRows);
};

const ResampleKernels& resampleKernels();

}  // namespace texelkit
