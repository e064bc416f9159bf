#pragma once

#include <span>

#include "ops/environment/light_tree.h"

namespace texelkit {

// Fills `faces` with the mean light under a GGX lobe with N = V = R, weighted by N·L. With an `alpha` of 1
// that is the cosine lobe. The errors of the sum go with `tolerance`, which is 1 by default.
void sumLobes(Context& context, const LightTree& tree, double alpha, double tolerance,
              std::span<const Image> faces);

}  // namespace texelkit
