// Windows and OS/2 bitmaps.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& bmpCodec();
Holding bmpHolds(PixelFormat image, const EncodeOptions& options);
void encodeBmp(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit
