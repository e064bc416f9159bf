#pragma once

#include "core/context.h"

namespace texelkit {

// The split sum's scale and bias as RG floats, for GGX with height-correlated Smith visibility and Schlick's
// Fresnel term. N·V goes along x and perceptual roughness along y.
Image createBrdfLookup(Context& context, int64_t size);

}  // namespace texelkit
