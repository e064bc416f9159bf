// Radiance pictures: three 8-bit mantissas that share an exponent.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& hdrCodec();
Holding hdrHolds(PixelFormat image, const EncodeOptions& options);
void encodeHdr(Context& context, const Image& image, const EncodeOptions& options, Output& output);

// Only scan lines of such a length may be run-length coded by component.
constexpr bool allowsComponentRuns(size_t pixels) { return pixels >= 8 && pixels <= 0x7fff; }

}  // namespace texelkit
