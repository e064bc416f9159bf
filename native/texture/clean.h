// Brings a texture's values into the form that filters and encoders expect of its role.
#pragma once

#include "texture/texture.h"

namespace texelkit {

// Float normals come to hold 0.5 + 0.5 n. In float colour, NaN becomes 0 and infinity the image's largest
// finite value, with NOT_FINITE.
void settleValues(Context& context, Texture& texture);

// Colour without negative values, which a filter's lobes leave beside a bright pixel.
Image withoutNegativeColor(Context& context, const Image& image);

// Both, for a caller that filters by itself.
Texture cleanTexture(Context& context, Texture texture);

}  // namespace texelkit
