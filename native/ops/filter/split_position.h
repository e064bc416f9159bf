#pragma once

#include <cmath>

#include "core/edge_filter.h"

namespace texelkit {

struct SplitPosition {
  int64_t whole;
  double fraction;
};

// Takes any position, even an infinite one. Where the whole part fits no integer, it gives an equivalent one.
inline SplitPosition splitPosition(double position, int size, EdgeFilter edge) {
  if (!std::isfinite(position)) return {position > 0 ? size : -1, 0};
  const double whole = std::floor(position);
  const double fraction = position - whole;
  if (std::fabs(whole) < 0x1p62) return {static_cast<int64_t>(whole), fraction};
  const bool periodic = edge == EdgeFilter::Repeat || edge == EdgeFilter::Mirror;
  return {static_cast<int64_t>(periodic ? std::fmod(whole, 2.0 * size) : std::copysign(size + 1.0, whole)),
          0};
}

}  // namespace texelkit
