// KTX 1, which names its formats as OpenGL does. It is only read.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& ktx1Codec();

}  // namespace texelkit
