// KTX 2.0, the texture file of Khronos.
#pragma once

#include "formats/gpu/content.h"

namespace texelkit {

const Codec& ktx2Codec();

namespace ktx2 {

Holding holds(PixelFormat image, const EncodeOptions& options);
void store(Context& context, GpuContent& content, const EncodeOptions& options, Output& output);

}  // namespace ktx2
}  // namespace texelkit
