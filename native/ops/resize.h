#pragma once

#include "core/context.h"
#include "ops/mixing.h"

namespace texelkit {

enum class ResizeFilter : uint8_t {
  Default,
  Box,
  Triangle,
  CubicBSpline,
  CatmullRom,
  Mitchell,
  Lanczos3,
  Nearest
};

Image resize(Context& context, const Image& image, Size size, ResizeFilter filter, const Mixing& mixing);

}  // namespace texelkit
