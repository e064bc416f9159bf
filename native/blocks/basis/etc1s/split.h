// Clusters weighted points by splitting: the clusters with the most error are cut across their longest axis.
#pragma once

#include <array>
#include <vector>

#include "core/context.h"

namespace texelkit::etc1s {

// The dimensions are a multiple of 4.
template <size_t kDimensions>
using Position = std::array<float, kDimensions>;

template <size_t kDimensions>
struct Point {
  Position<kDimensions> position;
  float weight;  // above 0
  uint32_t id;
};

template <size_t kDimensions>
using Points = std::span<Point<kDimensions>>;

// Reorders the points so that each of at most `count` clusters is a range. In the result, near clusters tend
// to follow each other.
template <size_t kDimensions>
std::vector<Points<kDimensions>> splitIntoClusters(Context& context, Points<kDimensions> points,
                                                   size_t count);

}  // namespace texelkit::etc1s
