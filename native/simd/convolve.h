// The passes of a blur. They work on whole vectors, so rows need Buffer's slack.
#pragma once

#include <array>
#include <span>

#include "core/prefetch.h"
#include "simd/rows.h"

namespace texelkit {

// A vertical pass makes this many rows at once, so that each row that it loads serves them all.
constexpr int kConvolvedRows = 4;

// 8-bit codes are blurred as 16-bit fixed point: values times 2^6, weights times 2^15.
using Fixed = int16_t;
constexpr int kFixedShift = 6;

// Both take the weights from the centre outwards, radius + 1 of them.
template <class W>
struct SymmetricKernelsOf {
  // Neighbouring pixels are `step` values apart, and `from` starts `radius` pixels before the first output.
  void (*horizontal)(const W* from, size_t step, const W* weights, int radius, W* to, size_t count,
                     UpcomingRows toRead, UpcomingRows toWrite);
  // Takes 2 * radius + kConvolvedRows rows.
  void (*vertical)(const W* const* rows, const W* weights, int radius, W* to, size_t toStride, size_t count);
};

constexpr int kHarmonics = 4;

// A kernel that is a constant plus a few cosines with whole periods in its width. Each term's weighted sum
// follows from its last two by a recurrence, so the cost does not depend on the radius.
struct CosineSeries {
  double constant;
  int harmonics;                             // 0, kHarmonics - 1 or kHarmonics
  std::array<double, kHarmonics> stiffness;  // 2 - 2 cos(frequency)
  std::array<double, kHarmonics> gain;

  // How many values `slide` keeps for each column.
  int stateValues() const { return 1 + 2 * harmonics; }
};

template <class W>
struct SlidingKernelsOf {
  void (*subtract)(const W* a, const W* b, W* to, size_t count);
  // Row i of `to` is the `columns` values at from + entering[i], less those at from + leaving[i].
  // `columns` is a multiple of 8, as for slide.
  void (*subtractRows)(const W* from, const size_t* entering, const size_t* leaving, int rows, size_t columns,
                       W* to);
  // Each row holds what enters the window less what leaves it, and is replaced by the window's weighted sum.
  // `state` starts as zeros, for an empty window.
  void (*slide)(const CosineSeries&, W* state, W* rows, size_t rowStride, int rowCount, size_t columns,
                std::span<const UpcomingRows>);
};

struct ConvolveKernels {
  template <class W>
  struct Of : SymmetricKernelsOf<W>, SlidingKernelsOf<W> {};
  Of<float> floats;
  Of<double> doubles;

  SymmetricKernelsOf<Fixed> fixed;
  // to[i] = the sum of from[i + k * step] for k below `terms`, plus what is at `to` with `accumulate`.
  void (*sumRuns)(const int16_t* from, size_t step, int terms, int16_t* to, size_t count, bool accumulate,
                  UpcomingRows);
  // Adds `entering` to `sums`, takes `leaving` off, and gives the sums times `scale` as codes.
  void (*slideBox)(const int16_t* entering, const int16_t* leaving, int32_t* sums, float scale, uint8_t* to,
                   size_t count);
  void (*subtractBytes)(const uint8_t* a, const uint8_t* b, float* to, size_t count);
  // These two touch no memory beyond their counts.
  void (*widenBytes)(const uint8_t* from, int shift, int16_t* to, size_t count);
  void (*fixedToBytes)(const Fixed* from, uint8_t* to, size_t count);
};

const ConvolveKernels& convolveKernels();

}  // namespace texelkit
