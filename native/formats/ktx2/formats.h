// The pixel formats of Vulkan.
#pragma once

#include "formats/gpu/texel_format.h"

namespace texelkit::ktx2 {

// Throws UNSUPPORTED_FORMAT for a format that we lack.
TexelFormat vulkanFormat(uint32_t number);

// The format with this name, as texelFormatNamed takes it. There must be one.
uint32_t vulkanNumber(std::string_view name);

}  // namespace texelkit::ktx2
