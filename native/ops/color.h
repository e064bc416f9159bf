#pragma once

#include "core/context.h"

namespace texelkit {

Image convertColorSpace(Context& context, const Image& image, bool fromSrgb, bool toSrgb);

// Multiplies in linear light. With `srgb` the colour is decoded first, and encoded again.
Image applyFactor(Context& context, const Image& image, bool srgb, const Color& factor);

Image premultiply(Context& context, const Image& image);
Image unpremultiply(Context& context, const Image& image);

}  // namespace texelkit
