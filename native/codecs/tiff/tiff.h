#pragma once

#include "codecs/codec.h"

namespace texelkit {

const Codec& tiffCodec();

}  // namespace texelkit
