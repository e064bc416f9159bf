// What image-based lighting needs from an environment.
#pragma once

#include <optional>

#include "core/levels.h"
#include "ops/environment/radiance.h"

namespace texelkit {

struct PrefilterOptions {
  int64_t size;
  std::optional<int64_t> levels;  // without it, down to 16x16
  int effort;                     // from 0 to 10
};

// Level i is the light convolved with GGX at the perceptual roughness i / (levels − 1).
Levels prefilterEnvironment(Context& context, const Radiance& cube, const PrefilterOptions& options);

// The cosine convolution divided by π.
std::vector<Image> computeIrradiance(Context& context, const Radiance& cube, int64_t size);

// RGB on the real orthonormal basis, in the order 1, y, z, x, xy, yz, 3z² − 1, xz, x² − y².
using Harmonics = std::array<std::array<double, 3>, 9>;
Harmonics computeHarmonics(Context& context, const Radiance& cube);

}  // namespace texelkit
