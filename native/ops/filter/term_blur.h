#pragma once

#include "ops/blur.h"

namespace texelkit {

// Blurs the image's region into `result`, at a cost that does not depend on the radius, for any values and
// any size. That is several times the cost of blurBySliding.
void blurByTerms(Context& context, const Image& image, const BlurKernel& kernel, const Mixing& mixing,
                 const Image& result);

}  // namespace texelkit
