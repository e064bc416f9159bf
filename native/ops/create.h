#pragma once

#include "core/context.h"

namespace texelkit {

// `pixels` holds exactly the image's bytes, or nothing for zeros.
Image createImage(Context& context, Size size, PixelFormat format, Bytes pixels);

}  // namespace texelkit
