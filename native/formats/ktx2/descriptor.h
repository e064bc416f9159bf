// The data format descriptor (Khronos Data Format Specification), which says what a texel's bits mean.
#pragma once

#include "formats/common/byte_writer.h"
#include "formats/gpu/target.h"

namespace texelkit::ktx2 {

ByteWriter makeDescriptor(const Target& target);

// If the descriptor is one of Basis Universal: the plain RGBA format that its data is transcoded to, with a
// swizzle that picks the channels which the file has.
std::optional<TexelFormat> basisFormat(Bytes descriptor);

}  // namespace texelkit::ktx2
