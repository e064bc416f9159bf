// The .astc file of Arm's tools: a header of 16 bytes, then the blocks of one level.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& astcCodec();

}  // namespace texelkit
