#pragma once

#include "core/context.h"

namespace texelkit {

// Both reverse the image's region within itself.
Image flipY(Context& context, const Image& image);
Image flipX(Context& context, const Image& image);

}  // namespace texelkit
