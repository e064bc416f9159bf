// The fields that V4 and V5 headers have for the colour space.
#pragma once

#include "formats/common/byte_writer.h"
#include "formats/declared.h"

namespace texelkit::bmp {

constexpr uint32_t kV4HeaderBytes = 108;

// `header` goes from the header's own size to the end of the file.
Declared readColorSpace(Bytes header);
// The last 52 bytes of a V4 header.
void writeColorSpace(ByteWriter& header, std::optional<ColorSpace> space);

}  // namespace texelkit::bmp
