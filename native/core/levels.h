#pragma once

#include <vector>

#include "core/image.h"
#include "core/meaning.h"

namespace texelkit {

// A texture's images, as levels[level][page].
using Levels = std::vector<std::vector<Image>>;

inline Extent extentOf(Shape shape, const Levels& levels) {
  return {shape, levels[0][0].size, static_cast<int>(levels[0].size()), static_cast<int>(levels.size())};
}

}  // namespace texelkit
