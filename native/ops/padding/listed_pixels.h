#pragma once

#include "ops/padding/canvas.h"
#include "ops/padding/ring_map.h"

namespace texelkit {

// Fills the pixels that the map lists, one by one and ring by ring. All others must be filled already.
void fillListedPixels(Context& context, const RingMap& map, const PaddingCanvas& canvas);

}  // namespace texelkit
