// sRGB to linear light and back, in place. The kernels work on whole vectors, so rows need Buffer's slack.
#pragma once

#include "simd/rows.h"

namespace texelkit {

// Which values of a row are colour, and what stands for 1 among them.
struct SrgbRow {
  int channels;
  int alphaIndex;  // or -1
  double unit;
  // Values are 8-bit codes, going in or coming out. A short polynomial is then good to 0.01 codes.
  bool eightBit;
};

template <class W>
struct SrgbKernelsOf {
  void (*decode)(const SrgbRow&, W* values, size_t count);
  void (*encode)(const SrgbRow&, W* values, size_t count);
};

struct SrgbKernels {
  SrgbKernelsOf<float> floats;
  SrgbKernelsOf<double> doubles;
};

const SrgbKernels& srgbKernels();

}  // namespace texelkit
