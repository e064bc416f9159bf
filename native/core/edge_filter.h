#pragma once

#include <algorithm>
#include <cstdint>

#include "core/pixel_format.h"

namespace texelkit {

enum class EdgeFilter : uint8_t { Clamp, Extend, Repeat, Mirror };

// What EdgeFilter::Clamp sees beyond the image.
constexpr Color kOutsideColor = {0, 0, 0, 1};
constexpr int kOutside = -1;

constexpr int64_t floorModulo(int64_t value, int64_t period) {
  const int64_t rest = value % period;
  return rest < 0 ? rest + period : rest;
}

// The pixel that a position at any distance stands for, or kOutside.
constexpr int resolveEdge(int64_t position, int size, EdgeFilter edge) {
  if (position >= 0 && position < size) return static_cast<int>(position);
  switch (edge) {
    case EdgeFilter::Clamp:
      break;
    case EdgeFilter::Extend:
      return position < 0 ? 0 : size - 1;
    case EdgeFilter::Repeat:
      return static_cast<int>(floorModulo(position, size));
    case EdgeFilter::Mirror: {
      const int64_t phase = floorModulo(position, int64_t{2} * size);
      return static_cast<int>(phase < size ? phase : 2 * size - 1 - phase);
    }
  }
  return kOutside;
}

// Consecutive positions that stand for the pixels first, first + step, ...
struct EdgeRun {
  int first;  // or kOutside
  int step;   // 1, 0 or -1
  int count;
};

// The longest run from `position` on, of at most `limit` positions.
constexpr EdgeRun edgeRun(int64_t position, int limit, int size, EdgeFilter edge) {
  const int first = resolveEdge(position, size, edge);
  const bool inside = position >= 0 && position < size;
  if (!inside && (edge == EdgeFilter::Clamp || edge == EdgeFilter::Extend)) {
    return {first, 0, position < 0 ? static_cast<int>(std::min<int64_t>(limit, -position)) : limit};
  }
  if (!inside && edge == EdgeFilter::Mirror && floorModulo(position, int64_t{2} * size) >= size) {
    return {first, -1, std::min(limit, first + 1)};
  }
  return {first, 1, std::min(limit, size - first)};
}

}  // namespace texelkit
