// Kernels on planes: short arrays of working values, one per channel. They work on whole vectors.
#pragma once

#include "simd/rows.h"

namespace texelkit {

constexpr size_t kPlanePixels = 256;

template <class W>
struct Planes {
  W* operator[](int channel) { return values[channel]; }

  alignas(64) W values[4][kPlanePixels] = {};
};

// How a component holds a vector's coordinate: centre + radius * n.
struct NormalEncoding {
  double centre;
  double radius;
  double shortest;  // a vector below this length has no direction
};

struct DifferenceSums {
  double largest = 0;
  double squares = 0;
};

template <class W>
struct PlaneKernelsOf {
  // The interleaved side needs room for `pixels` rounded up to 16.
  void (*split)(const W* from, int channels, size_t pixels, Planes<W>& to);
  void (*merge)(Planes<W>& from, int channels, size_t pixels, W* to);

  // v = (v - subtrahend) * factor / divisor
  void (*mapLinearly)(W* values, size_t count, W subtrahend, W factor, W divisor);
  // v = v * alpha / unit
  void (*multiply)(W* values, const W* alpha, size_t count, W unit);
  // v = v * unit / alpha, unless alpha is 0
  void (*divide)(W* values, const W* alpha, size_t count, W unit);

  // Makes z the coordinate that gives (x, y) unit length, or 0 if they are too long.
  void (*rebuildZ)(const NormalEncoding&, const W* x, const W* y, W* z, size_t count);
  // From vectors in one encoding to unit vectors in another.
  void (*normalize)(const NormalEncoding& in, const NormalEncoding& out, W* x, W* y, W* z, size_t count,
                    bool flipY);

  // Clears flags[i] unless values[i] equals `wanted`. `flags` needs room for whole vectors.
  void (*keepEqual)(const W* values, W wanted, uint8_t* flags, size_t count);
};

struct PlaneKernels {
  PlaneKernelsOf<float> floats;
  PlaneKernelsOf<double> doubles;

  // These sum in an order that does not depend on the vector size, and overwrite up to 7 values beyond
  // `count`. Adds to the sum and the count of the values that are not NaN.
  void (*sum)(double* values, size_t count, double& sum, double& counted);
  // Adds the differences to `sums`, and clears flags[i] where the values differ.
  void (*compare)(double* a, double* b, size_t count, DifferenceSums& sums, uint8_t* flags);
};

const PlaneKernels& planeKernels();

}  // namespace texelkit
