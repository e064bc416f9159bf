// Kernels on single pixels of working values, one pixel to a vector. They read and write up to four values
// beyond their counts, so rows need Buffer's slack.
#pragma once

#include "simd/rows.h"

namespace texelkit {

// Maps the pixels of one row of a tile to positions in a patch: (x + i * dx, y + i * dy) / (w + i * dw).
struct PatchRow {
  double x, dx;
  double y, dy;
  double w, dw;
  int stride;  // values from one row of the patch to the next
  int channels;
};

// For each pixel, where its top-left neighbour starts in the patch, and how far it lies towards the others.
template <class W>
struct BilinearTaps {
  static constexpr int kCapacity = 64;
  alignas(64) int32_t offset[kCapacity];
  alignas(64) W right[kCapacity];
  alignas(64) W down[kCapacity];
};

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
  // Positions must not be negative.
  void (*locate)(const PatchRow&, int pixels, BilinearTaps<W>&);
  // With `careful`, a NaN or infinity without weight does not spread.
  void (*interpolate)(const W* patch, int stride, int channels, const BilinearTaps<W>&, int pixels,
                      bool careful, W* to);
};

struct MixKernels {
  MixKernelsOf<float> floats;
  MixKernelsOf<double> doubles;
};

const MixKernels& mixKernels();

}  // namespace texelkit
