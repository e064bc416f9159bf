#include "blocks/table.h"

namespace texelkit {

BlockFamily astcCodecs() { return {}; }

}  // namespace texelkit

#include "blocks/astc/profile.h"

bool texelkit::astc::hasHdrBlocks(Size, Bytes) { return false; }
