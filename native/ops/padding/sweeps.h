#pragma once

#include "ops/padding/canvas.h"
#include "ops/padding/ring_map.h"

namespace texelkit {

// Fills the pixels whose sources are all on one side. The sources of those are on that side too, or the pixel
// would have a source beside it. So a sweep away from that side fills them a whole line at a time.
void fillBySweeps(Context& context, const RingMap& map, const PaddingCanvas& canvas);

}  // namespace texelkit
