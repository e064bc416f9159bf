#pragma once

#include "formats/exr/header.h"

namespace texelkit::exr {

// Turns luminance and chroma into RGB, as OpenEXR's RGBA interface does. `coded` is Float32 with RY, Y and BY
// as its first components, and is overwritten. With `halved`, only its even rows and columns have chroma.
void reconstructRgb(Context& context, const Part& part, bool halved, const Image& coded, const Image& result);

}  // namespace texelkit::exr
