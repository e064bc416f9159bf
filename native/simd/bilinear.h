// Bilinear sampling from a patch: a piece of an image, with its edges resolved, that stays in the cache.
// The kernels work on whole vectors, so patches and rows need Buffer's slack.
#pragma once

#include "simd/rows.h"

namespace texelkit {

// A linear function of a pixel's place in its tile.
struct TilePlane {
  double start;
  double perColumn;
  double perRow;
};

// Maps the pixels of a tile to the positions (x / w, y / w) in its patch, which are from 0 to 512.
struct PatchMap {
  TilePlane x;
  TilePlane y;
  TilePlane w;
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
struct BilinearKernelsOf {
  void (*locate)(const PatchMap&, int row, int pixels, BilinearTaps<W>&);
  // With `careful`, a NaN or infinity without weight does not spread.
  void (*interpolate)(const W* patch, int stride, int channels, const BilinearTaps<W>&, int pixels,
                      bool careful, W* to);
};

struct BilinearKernels {
  BilinearKernelsOf<float> floats;
  BilinearKernelsOf<double> doubles;
  // Both steps at once, on unsigned bytes.
  void (*warpBytes)(const uint8_t* patch, const PatchMap&, int row, int pixels, uint8_t* to);
};

const BilinearKernels& bilinearKernels();

}  // namespace texelkit
