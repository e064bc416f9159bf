#pragma once

#include "formats/gpu/target.h"

namespace texelkit {

// The blocks of an image of any size and format. Effort is from 0 to kMaxEffort.
Buffer compressImage(Context& context, const Image& image, const Target& target, int effort);

}  // namespace texelkit
