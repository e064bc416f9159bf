// The piece of an image that a tile of a warp samples from.
#pragma once

#include <optional>

#include "ops/warp.h"
#include "simd/bilinear.h"

namespace texelkit {

// A tile that needs more than this shrinks the image a lot, and is better off fetching single pixels.
constexpr int kMaxPatchPixels = 1 << 14;

struct Projected {
  double x;
  double y;
  double w;
};

inline Projected project(const Matrix& m, double x, double y) {
  return {m[0] * x + m[1] * y + m[2], m[3] * x + m[4] * y + m[5], m[6] * x + m[7] * y + m[8]};
}

// It may lie anywhere, also beyond the image.
struct Patch {
  int64_t x;
  int64_t y;
  int width;
  int height;
};

// Nothing if the patch would be too large, too far away or too near the horizon.
std::optional<Patch> findPatch(const Matrix& toSource, Rect tile);

// Positions within the patch are small, so floats hold them precisely.
PatchMap mapToPatch(const Matrix& toSource, Rect tile, const Patch& patch, int channels);

}  // namespace texelkit
