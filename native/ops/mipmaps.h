#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/context.h"
#include "ops/resize.h"

namespace texelkit {

struct MipmapOptions {
  ResizeFilter filter = ResizeFilter::Box;
  Mixing mixing;
  bool normalMap = false;
  std::optional<double> alphaCutoff;
};

// Every level, from the image itself down to 1x1. A mask, if there is one, says which pixels are used.
std::vector<Image> generateMipmaps(Context& context, const Image& image, const Image* mask,
                                   const MipmapOptions& options);

// A chain from level 0 on, in the image's format, from levels that a user made, which start at level 0 or 1.
std::vector<Image> adoptMipmaps(Context& context, const Image& image, std::span<const Image> levels);

}  // namespace texelkit
