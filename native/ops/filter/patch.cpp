#include "ops/filter/patch.h"

#include <algorithm>
#include <cmath>

namespace texelkit {
namespace {

constexpr int kMaxSidePixels = 256;
// Beyond this, positions have few fractional bits left.
constexpr double kFar = 0x1p40;
// For rounding errors.
constexpr double kMargin = 0.125;

}  // namespace

std::optional<Patch> findPatch(const Matrix& toSource, Rect tile) {
  Point low{kFar, kFar};
  Point high{-kFar, -kFar};
  const double firstW = project(toSource, tile.x, tile.y).w;
  for (const int x : {tile.x, tile.right() - 1}) {
    for (const int y : {tile.y, tile.bottom() - 1}) {
      const Projected corner = project(toSource, x, y);
      const Point at{corner.x / corner.w, corner.y / corner.w};
      // Near the horizon, the corners do not enclose the tile's positions, or not precisely.
      const double depth = corner.w / firstW;
      if (!(depth > 0.5 && depth < 2 && std::fabs(at.x) < kFar && std::fabs(at.y) < kFar))
        return std::nullopt;
      low = {std::min(low.x, at.x), std::min(low.y, at.y)};
      high = {std::max(high.x, at.x), std::max(high.y, at.y)};
    }
  }
  const double left = std::floor(low.x - kMargin);
  const double top = std::floor(low.y - kMargin);
  const double width = std::floor(high.x + kMargin) + 2 - left;
  const double height = std::floor(high.y + kMargin) + 2 - top;
  if (std::max(width, height) > kMaxSidePixels || width * height > kMaxPatchPixels) return std::nullopt;
  return Patch{static_cast<int64_t>(left), static_cast<int64_t>(top), static_cast<int>(width),
               static_cast<int>(height)};
}

PatchMap mapToPatch(const Matrix& m, Rect tile, const Patch& patch, int channels) {
  const Projected first = project(m, tile.x, tile.y);
  const TilePlane w{1, m[6] / first.w, m[7] / first.w};
  const auto plane = [&](double start, double perColumn, double perRow, int64_t corner) {
    const auto origin = static_cast<double>(corner);
    return TilePlane{start / first.w - origin, perColumn / first.w - origin * w.perColumn,
                     perRow / first.w - origin * w.perRow};
  };
  return {plane(first.x, m[0], m[1], patch.x), plane(first.y, m[3], m[4], patch.y), w, patch.width * channels,
          channels};
}

}  // namespace texelkit
