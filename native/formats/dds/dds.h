// DirectDraw Surface, the texture file of Direct3D.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& ddsCodec();

namespace dds {
void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output);
}

}  // namespace texelkit
