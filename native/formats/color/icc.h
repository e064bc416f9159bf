// ICC profiles, after ICC.1:2022.
#pragma once

#include "formats/color/declare.h"
#include "formats/common/byte_writer.h"

namespace texelkit::color {

constexpr const char* kDamagedIcc = "a damaged ICC profile";
// The largest in use, for printing presses, have a quarter of this.
constexpr size_t kMostIccBytes = size_t{16} << 20;
constexpr const char* kOversizedIcc = "an ICC profile of more than 16 MiB";

// One that is damaged, or is neither RGB nor grey, comes back as unusable.
ColorProfile readIcc(Bytes icc);

// A profile of about 500 bytes, with sRGB's primaries and this curve.
ByteWriter writeIcc(ColorSpace space, bool grey);

}  // namespace texelkit::color
