#pragma once

#include "core/buffer.h"
#include "core/geometry.h"

namespace texelkit::astc {

// Whether any whole block among the bytes is legal, but needs the HDR profile.
bool hasHdrBlocks(Size footprint, Bytes blocks);

}  // namespace texelkit::astc
