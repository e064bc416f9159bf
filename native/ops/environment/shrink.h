#pragma once

#include <span>

#include "core/context.h"
#include "ops/environment/cube.h"

namespace texelkit {

// Takes a whole row of a face, which it may overwrite, with Buffer's slack.
using FaceRowSink = FunctionRef<void(int face, int y, double* values)>;

// Blurs a cube across its edges, and then averages it down to `size` by solid angle. `blur` has a kernel's
// weights from the centre outwards. Each pair of texels trades equal shares, so that both a constant and the
// energy stay as they are, however unequal the texels.
void shrinkCube(Context& context, const CubeRows& source, int size, std::span<const double> blur,
                FaceRowSink sink);

inline constexpr double kNoBlur[] = {1};

}  // namespace texelkit
