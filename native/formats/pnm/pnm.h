// The Netpbm family: PBM, PGM, PPM and PAM, and PFM for floats.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& pnmCodec();
const Codec& pfmCodec();
void encodePnm(Context& context, const Image& image, const EncodeOptions& options, Output& output);
void encodePfm(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit
