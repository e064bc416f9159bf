#pragma once

#include "core/context.h"
#include "core/edge_filter.h"

namespace texelkit {

// `area` lies inside the image.
Image crop(Context& context, const Image& image, Rect area);

// Puts `piece` at (x, y). Under Repeat and Mirror, what falls outside comes back in.
Image paste(Context& context, const Image& image, const Image& piece, int64_t x, int64_t y, EdgeFilter edge);

}  // namespace texelkit
