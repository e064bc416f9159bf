// The inner loops of the environment operations. Those on rows work on whole vectors, so rows need Buffer's
// slack. Light is RGBA.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/geometry.h"

namespace texelkit {

struct LightRange {
  double largestColor = 0;  // of the finite values
  bool hasNonFinite = false;
};

// Samples along a circle of latitude, on their way to a tile of a cube face.
struct SampleRun {
  // A sample's coordinate on one of the face's axes is cosine * [0] + sine * [1] + [2].
  using Axis = std::array<double, 3>;

  Axis out;
  Axis right;
  Axis down;
  const double* cosines;
  const double* sines;
  // A sample's value is that of the pixel with this index, blended with the next one's if there are
  // fractions.
  const int32_t* indices;
  const double* fractions;
  const double* pixels;
  size_t count;
  double weight;
};

// Sums of four values for each texel of `area` and of a border of one texel around it.
struct SplatTile {
  int faceSize;
  Rect area;
  double* sums;
};

// The light from a patch of the sphere, seen from afar.
struct LightCluster {
  std::array<float, 3> centre;  // the mean direction, a little shorter than 1
  float solidAngle;
  std::array<float, 4> power;
  // For R, G and B, the sum of power times the offset from the centre.
  std::array<std::array<float, 3>, 3> dipole;
};

// Directions, and the light that each has gathered so far.
struct LobeSums {
  static constexpr int kSide = 8;
  static constexpr int kCount = kSide * kSide;

  alignas(64) float normal[3][kCount];
  alignas(64) float light[4][kCount];
  alignas(64) float weight[kCount];
};

struct EnvironmentKernels {
  void (*widenRange)(const double* light, size_t pixels, LightRange&);
  // Colour to between 0 and `largest`, alpha to between 0 and 1, and NaN to 0.
  void (*clampLight)(double* light, size_t pixels, double largest);
  // to += from * factor
  void (*addScaled)(const double* from, double factor, double* to, size_t count);
  // Shares each sample among the four texels around it, across the face's edges too.
  void (*splat)(const SampleRun&, const SplatTile&);
  // Adds the clusters' light, weighted by N·L and by GGX relative to its peak.
  void (*gather)(std::span<const LightCluster>, float alphaSquared, LobeSums&);
};

const EnvironmentKernels& environmentKernels();

}  // namespace texelkit
