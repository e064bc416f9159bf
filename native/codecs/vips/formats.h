// The formats that libvips reads and writes for us. Nothing here needs its headers.
#pragma once

#include "codecs/codec.h"

namespace texelkit {

const Codec& jpegCodec();
const Codec& webpCodec();
const Codec& gifCodec();
const Codec& avifCodec();
const Codec& svgCodec();

}  // namespace texelkit
