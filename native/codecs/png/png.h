#pragma once

#include "codecs/codec.h"

namespace texelkit {

const Codec& pngCodec();

}  // namespace texelkit
