// Photoshop documents, PSD and PSB.
#pragma once

#include "codecs/codec.h"

namespace texelkit {

const Codec& psdCodec();

}  // namespace texelkit
