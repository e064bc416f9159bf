// Photoshop documents, PSD and PSB.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& psdCodec();

}  // namespace texelkit
