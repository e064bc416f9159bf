#pragma once

#include "core/edge_filter.h"
#include "core/image.h"

namespace texelkit {

// Throws if the pixel is outside the image.
Color pixelColor(const Image& image, int64_t x, int64_t y);

// Pixel centres are at whole coordinates.
Color bilinearColor(const Image& image, double x, double y, EdgeFilter edge);

}  // namespace texelkit
