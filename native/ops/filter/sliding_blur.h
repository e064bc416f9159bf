#pragma once

#include "core/context.h"
#include "ops/mixing.h"
#include "simd/convolve.h"

namespace texelkit {

// Blurs the image's region into `result`, at a cost that does not depend on the radius. Returns false, with
// the region unfinished, if it meets a NaN or infinity: a running sum would never be rid of it.
bool blurBySliding(Context& context, const Image& image, int radius, const CosineSeries& series,
                   const Mixing& mixing, const Image& result);

}  // namespace texelkit
