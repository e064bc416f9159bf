#pragma once

#include "core/context.h"
#include "ops/mixing.h"

namespace texelkit {

enum class BlurFilter : uint8_t { Box, Gaussian };

struct BlurKernel {
  BlurFilter filter;
  int radius;
  double sigma;  // Gaussian only
};

Image blur(Context& context, const Image& image, const BlurKernel& kernel, const Mixing& mixing);

}  // namespace texelkit
