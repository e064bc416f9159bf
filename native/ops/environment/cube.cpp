#include "ops/environment/cube.h"

#include <algorithm>

namespace texelkit {
namespace {

// From this size on, the series below is good to a millionth.
constexpr int kFineSize = 32;

// The density at the texel's centre, corrected for its curvature.
double fineSolidAngle(int size, int x, int y) {
  const double step = 2.0 / size;
  const double s = (x + 0.5) * step - 1;
  const double t = (y + 0.5) * step - 1;
  const double inverse = 1 / (1 + s * s + t * t);
  const double curvature = (9 - 15 * inverse) * inverse;
  return step * step * inverse * std::sqrt(inverse) * (1 + curvature * step * step / 24);
}

struct Texel {
  int face;
  int x;
  int y;
};

// The texel of a neighbouring face that lies at a place beyond one of this face's edges.
Texel foldOverEdge(int size, int face, int x, int y) {
  // In half texels from the cube's centre.
  const double across = 2.0 * x + 1 - size;
  const double down = 2.0 * y + 1 - size;
  const double side = size;
  const double beyond = std::max(std::fabs(across), std::fabs(down)) - side;
  const FaceAxes& axes = kFaceAxes[face];
  const Vector place = (side - beyond) * axes.out + std::clamp(across, -side, side) * axes.right +
                       std::clamp(down, -side, side) * axes.down;
  const int neighbour = faceOf(place);
  const auto along = [&](Vector axis) { return static_cast<int>((dot(place, axis) + side) / 2); };
  return {neighbour, along(kFaceAxes[neighbour].right), along(kFaceAxes[neighbour].down)};
}

}  // namespace

void solidAngles(int size, int x, int y, int count, double* to) {
  if (size >= kFineSize) {
    for (int i = 0; i < count; ++i) to[i] = fineSolidAngle(size, x + i, y);
    return;
  }
  const int parts = divideRoundingUp(kFineSize, size);
  for (int i = 0; i < count; ++i) {
    to[i] = 0;
    for (int part = 0; part < parts * parts; ++part)
      to[i] += fineSolidAngle(size * parts, (x + i) * parts + part % parts, y * parts + part / parts);
  }
}

bool CubeRows::reaches(int x, int y) const {
  const int side = size();
  const auto within = [&](int i, int margin) { return i >= -margin && i < side + margin; };
  return (within(x, 0) && within(y, side)) || (within(y, 0) && within(x, side));
}

void CubeRows::loadUnfolded(int face, int x, int y, int count, double* to) const {
  const int side = size();
  const size_t values = channels();
  for (const int end = x + count; x < end;) {
    int run = 1;
    if (x >= 0 && x < side && y >= 0 && y < side) {
      run = std::min(end, side) - x;
      load(face, x, y, run, to);
    } else if (reaches(x, y)) {
      const Texel texel = foldOverEdge(side, face, x, y);
      load(texel.face, texel.x, texel.y, 1, to);
    } else {
      std::fill_n(to, values, 0.0);
    }
    x += run;
    to += run * values;
  }
}

}  // namespace texelkit
