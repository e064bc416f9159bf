#pragma once

#include <array>

#include "core/context.h"
#include "ops/mixing.h"

namespace texelkit {

// Row by row. Maps the source point (x, y, 1) to its destination.
using Matrix = std::array<double, 9>;

struct Point {
  double x;
  double y;
};

// Degrees, clockwise as displayed.
Matrix rotation(double degrees, Point pivot);
Matrix scaling(double sx, double sy, Point pivot);

// With `adjustSize` the canvas is the transformed frame's bounding box.
Image transform(Context& context, const Image& image, const Matrix& matrix, bool adjustSize,
                const Mixing& mixing);

// With `adjustSize` the canvas holds both the old frame and the moved one.
Image translate(Context& context, const Image& image, Point offset, bool adjustSize, const Mixing& mixing);

}  // namespace texelkit
