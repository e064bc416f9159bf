#pragma once

#include <algorithm>

#include "core/buffer.h"
#include "core/geometry.h"
#include "ops/filter/portable_math.h"

namespace texelkit {

// Samples beat against the texels. Three to a pixel mostly cancel that, and fewer have to be finer.
inline int samplesPerPixel(int width, int faceSize) {
  const auto needed = [&](int64_t perTexel) { return divideRoundingUp<int64_t>(perTexel * faceSize, width); };
  return static_cast<int>(std::max(needed(12), std::min<int64_t>(3, needed(20))));
}

// Cuts a panorama's pixels into samples that are finer than a cube's smallest texels, those at its corners.
struct SphereGrid {
  // `turn` is added to every longitude, in half turns.
  SphereGrid(Size panorama, int faceSize, double turn)
      : perPixel(samplesPerPixel(panorama.width, faceSize)),
        columns(panorama.width * perPixel),
        rows(panorama.height * perPixel),
        cosines(columns),
        sines(columns) {
    for (int column = 0; column < columns; ++column) {
      const double longitude = (2.0 * column + 1) / columns - 1 + turn;
      cosines[column] = cosPi(longitude);
      sines[column] = sinPi(longitude);
    }
    // Kernels read whole vectors.
    std::fill_n(cosines.data() + columns, Buffer::kSlack / sizeof(double), 1.0);
    std::fill_n(sines.data() + columns, Buffer::kSlack / sizeof(double), 0.0);
  }

  // A row's samples are (radius * cosine, height, radius * sine), and their solid angle goes with the radius.
  double radius(int row) const { return sinPi((row + 0.5) / rows); }
  double height(int row) const { return cosPi((row + 0.5) / rows); }

  int perPixel;  // along each axis
  int columns;
  int rows;
  Scratch<double> cosines;
  Scratch<double> sines;
};

}  // namespace texelkit
