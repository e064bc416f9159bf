// Kernels on single pixels of working values, one pixel to a vector. They read and write up to a vector
// beyond their counts, so rows need Buffer's slack.
#pragma once

#include "simd/rows.h"

namespace texelkit {

template <class W>
struct MixKernelsOf {
  // Turns each pixel of 2 or 4 channels into two: colour times alpha, then the pixel as it was.
  // `from` may be the second half of `to`.
  void (*weigh)(const W* from, W* to, size_t pixels, int channels, int alphaIndex);
  // The reverse, in place. Where alpha is not above 0, the second pixel counts.
  void (*unweigh)(W* values, size_t pixels, int channels, int alphaIndex);
  // Each output is the mean of two neighbouring pixels in each of two rows.
  void (*halve)(const W* upper, const W* lower, W* to, size_t pixels, int channels);
  // Output i is the mean of the next `lengths[i]` pixels, of up to four channels.
  void (*meanOfRuns)(const W* from, const uint8_t* lengths, W* to, size_t runs, int channels);
};

struct MixKernels {
  MixKernelsOf<float> floats;
  MixKernelsOf<double> doubles;
};

const MixKernels& mixKernels();

}  // namespace texelkit
