// DirectDraw Surface, the texture file of Direct3D.
#pragma once

#include "formats/gpu/content.h"

namespace texelkit {

const Codec& ddsCodec();

namespace dds {
Holding holds(PixelFormat image, const EncodeOptions& options);
void store(Context& context, GpuContent& content, const EncodeOptions& options, Output& output);
}  // namespace dds

}  // namespace texelkit
