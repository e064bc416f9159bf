// The Netpbm family: PBM, PGM, PPM and PAM, and PFM for floats.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& pnmCodec();
const Codec& pfmCodec();
Holding pnmHolds(PixelFormat image, const EncodeOptions& options);
Holding pfmHolds(PixelFormat image, const EncodeOptions& options);
void encodePnm(Context& context, const Image& image, const EncodeOptions& options, Output& output);
void encodePfm(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit
