// Finds what a destination cannot keep of a texture.
#pragma once

#include "texture/destination.h"

namespace texelkit {

// Looks at the texture as it is before any filtering, whose overshoot is no loss.
void findLosses(Context& context, const Texture& texture, const Destination& to, const TextureExport& options,
                Warnings& warnings);

void checkAlignment(const std::string& compression, Size size, Warnings& warnings);

}  // namespace texelkit
