// KTX 2.0, the texture file of Khronos.
#pragma once

#include "formats/gpu/content.h"

namespace texelkit {

const Codec& ktx2Codec();

// Gives a Basis Universal file's image the channels, swizzle and orientation that `inspect` tells.
// `transcoded` is the page and level as stored: 8-bit RGBA, or half RGBA for the HDR forms.
Image finishBasisImage(Context& context, Bytes file, const DecodeOptions& options, const Image& transcoded);

namespace ktx2 {

Holding holds(PixelFormat image, const EncodeOptions& options);
void store(Context& context, GpuContent& content, const EncodeOptions& options, Output& output);

// Basis Universal is WebAssembly, which the TypeScript layer runs when it sees this error.
[[noreturn]] void failBasis(const char* verb);

}  // namespace ktx2
}  // namespace texelkit
