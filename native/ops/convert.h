#pragma once

#include "core/context.h"

namespace texelkit {

// What is Undefined in `format` stays. An image that has the format already shares its pixels with the
// result.
Image convert(Context& context, const Image& image, PixelFormat format);

// The float type that holds every value of a type, for work in several steps.
constexpr ComponentType workingFloatType(ComponentType type) {
  return info(type).fitsFloat() ? ComponentType::Float32 : ComponentType::Float64;
}

// Maps `low` to 0 and `high` to 255, per component. Where both are equal, the component is converted plainly.
Image convertRangeTo8Bits(Context& context, const Image& image, const Color& low, const Color& high);

}  // namespace texelkit
