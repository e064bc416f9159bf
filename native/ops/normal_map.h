#pragma once

#include "core/context.h"
#include "core/edge_filter.h"

namespace texelkit {

// `height` is that of the value 1, as a share of the longer side.
Image heightToNormals(Context& context, const Image& image, double height, EdgeFilter edge, bool greenDown);

Image normalizeNormals(Context& context, const Image& image, bool flipGreen);

}  // namespace texelkit
