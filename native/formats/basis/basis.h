// The .basis file, Basis Universal's own container. It is only read.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& basisCodec();

}  // namespace texelkit
