// The pixel formats of Direct3D.
#pragma once

#include <optional>

#include "formats/dds/header.h"
#include "formats/gpu/texel_format.h"

namespace texelkit::dds {

// Both throw UNSUPPORTED_FORMAT for a format that we lack.
TexelFormat dxgiFormat(uint32_t number);
TexelFormat legacyFormat(const PixelDescription& pixels);

// The DXGI format with this name, as texelFormatNamed takes it.
std::optional<uint32_t> dxgiNumber(std::string_view name);

}  // namespace texelkit::dds
