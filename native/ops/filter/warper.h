#pragma once

#include "core/context.h"
#include "ops/warp.h"

namespace texelkit {

// Fills `window` of `result`. `toSource` maps a result pixel's indices (x, y, 1) to a position in the image,
// where pixel centres are at whole coordinates.
void warpPixels(Context& context, const Image& image, const Matrix& toSource, const Mixing& mixing,
                const Image& result, Rect window);

}  // namespace texelkit
