// The pixel formats of OpenGL.
#pragma once

#include "formats/gpu/texel_format.h"

namespace texelkit::ktx1 {

// `type` and `format` are 0 for compressed data. Throws UNSUPPORTED_FORMAT for a format that we lack.
TexelFormat glFormat(uint32_t type, uint32_t format, uint32_t internalFormat);

}  // namespace texelkit::ktx1
