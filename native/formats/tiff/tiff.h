#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& tiffCodec();

}  // namespace texelkit
