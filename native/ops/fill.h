#pragma once

#include "core/context.h"

namespace texelkit {

// Fills the part of `area` that is inside the image's region.
Image fill(Context& context, const Image& image, const Color& color, Rect area);

Image checkerboard(Context& context, Size size, PixelFormat format, int64_t cellSize, const Color& first,
                   const Color& second);

}  // namespace texelkit
