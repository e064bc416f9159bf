#pragma once

#include <vector>

#include "core/context.h"
#include "ops/mixing.h"

namespace texelkit {

// Blurs the image's region into `result`, tap by tap. The weights go from the centre outwards.
void blurDirectly(Context& context, const Image& image, const std::vector<double>& weights,
                  const Mixing& mixing, const Image& result);

}  // namespace texelkit
