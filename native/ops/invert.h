#pragma once

#include "core/context.h"

namespace texelkit {

Image invert(Context& context, const Image& image, bool alphaToo);

}  // namespace texelkit
