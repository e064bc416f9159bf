#pragma once

#include <span>

#include "core/levels.h"
#include "ops/mipmaps.h"

namespace texelkit {

// Every level of one cube, from `faces` themselves down to 1x1, filtered across the faces' edges and weighted
// by solid angle. The faces are six squares of one size and format. The options' edge filter does not count.
Levels generateCubeMipmaps(Context& context, std::span<const Image> faces, const MipmapOptions& options);

}  // namespace texelkit
