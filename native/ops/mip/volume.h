#pragma once

#include "core/levels.h"
#include "ops/mipmaps.h"

namespace texelkit {

// Every level of a volume, which halves in depth too, from its slices.
Levels generateVolumeMipmaps(Context& context, std::span<const Image> slices, const MipmapOptions& options);

}  // namespace texelkit
