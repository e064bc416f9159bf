// The geometry of a cube map. Directions are right-handed with +Y up, and faces follow Vulkan's table.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "core/meaning.h"

namespace texelkit {

struct Vector {
  double x = 0;
  double y = 0;
  double z = 0;
};

constexpr Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Vector operator*(double k, Vector v) { return {k * v.x, k * v.y, k * v.z}; }
constexpr double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double length(Vector v) { return std::sqrt(dot(v, v)); }
inline Vector normalized(Vector v) { return (1 / length(v)) * v; }

struct FaceAxes {
  // Of a place on a face of `size` texels, counted from its top-left corner. It may lie beyond the face.
  Vector direction(double x, double y, int size) const {
    return normalized(out + (2 * x / size - 1) * right + (2 * y / size - 1) * down);
  }

  Vector out;
  Vector right;
  Vector down;
};

inline constexpr std::array<FaceAxes, kCubeFaces> kFaceAxes{{
    {{1, 0, 0}, {0, 0, -1}, {0, -1, 0}},
    {{-1, 0, 0}, {0, 0, 1}, {0, -1, 0}},
    {{0, 1, 0}, {1, 0, 0}, {0, 0, 1}},
    {{0, -1, 0}, {1, 0, 0}, {0, 0, -1}},
    {{0, 0, 1}, {1, 0, 0}, {0, -1, 0}},
    {{0, 0, -1}, {-1, 0, 0}, {0, -1, 0}},
}};

inline int faceOf(Vector v) {
  const double x = std::fabs(v.x);
  const double y = std::fabs(v.y);
  const double z = std::fabs(v.z);
  if (x >= y && x >= z) return v.x < 0 ? 1 : 0;
  if (y >= z) return v.y < 0 ? 3 : 2;
  return v.z < 0 ? 5 : 4;
}

// Of `count` texels from (x, y) on. A face's add up to a sixth of the sphere.
void solidAngles(int size, int x, int y, int count, double* to);

// A square piece of a face, or less at its edges.
struct FaceTile {
  int face;
  Rect area;
};

class FaceTiles {
 public:
  FaceTiles(int size, int side) : size_(size), side_(side), across_(divideRoundingUp(size, side)) {}

  size_t count() const { return kCubeFaces * across_ * across_; }
  FaceTile operator[](size_t i) const {
    const auto start = [&](size_t index) { return static_cast<int64_t>(index % across_) * side_; };
    return {static_cast<int>(i / across_ / across_),
            frameOf({size_, size_}).clip(start(i), start(i / across_), side_, side_)};
  }

 private:
  int size_;
  int side_;
  size_t across_;
};

// A cube's texels as doubles, whatever they are stored as. Several threads may read at once.
class CubeRows {
 public:
  virtual ~CubeRows() = default;

  virtual int size() const = 0;
  virtual int channels() const = 0;
  // `to` needs Buffer's slack.
  virtual void load(int face, int x, int y, int count, double* to) const = 0;

  // Whether there is a texel at this place when the face's four neighbours are folded out beside it.
  bool reaches(int x, int y) const;
  // Loads from that cross of five faces. Places outside it get zeros.
  void loadUnfolded(int face, int x, int y, int count, double* to) const;
};

}  // namespace texelkit
