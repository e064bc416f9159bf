#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& pngCodec();

}  // namespace texelkit
