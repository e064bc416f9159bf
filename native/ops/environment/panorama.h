// Equirectangular panoramas: +Y is in the top row, and u = 0.5 + atan2(z, x) / 2π.
#pragma once

#include <optional>
#include <vector>

#include "ops/environment/radiance.h"

namespace texelkit {

struct PanoramaPlacement {
  double rotation = 0;  // degrees about +Y, right-handed
  bool mirror = false;  // in x, after the rotation
};

std::vector<Image> panoramaToCube(Context& context, const Radiance& panorama, std::optional<int64_t> size,
                                  PanoramaPlacement placement);
Image cubeToPanorama(Context& context, const Radiance& cube, std::optional<int64_t> width);

}  // namespace texelkit
