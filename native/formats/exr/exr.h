// OpenEXR.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& exrCodec();
Holding exrHolds(PixelFormat image, const EncodeOptions& options);
void encodeExr(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit
