// The pairs of keys and values that both versions of KTX have.
#pragma once

#include "formats/gpu/surface.h"

namespace texelkit::ktx2 {

// Takes the orientation and the swizzle into `surface`. `swapsBytes` is for a big-endian KTX 1 file.
void applyMetadata(Bytes metadata, Surface& surface, bool swapsBytes = false);

}  // namespace texelkit::ktx2
