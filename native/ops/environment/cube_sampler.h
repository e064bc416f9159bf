#pragma once

#include <vector>

#include "ops/environment/radiance.h"

namespace texelkit {

// Bilinear samples of a cube, without seams. It keeps the last patches that it read, so each thread needs
// one.
class CubeSampler {
 public:
  explicit CubeSampler(const Radiance& cube);

  // At a place on a face, in texels from its top-left corner.
  Color at(int face, double x, double y) {
    // From the centre of the texel before the face's first.
    const double column = x + 0.5;
    const double row = y + 0.5;
    const int left = static_cast<int>(column);
    const int top = static_cast<int>(row);
    const double across = column - left;
    const double down = row - top;
    const double* upper = patch(face, left / kSide, top / kSide) + (top % kSide) * kRowValues +
                          static_cast<size_t>(left % kSide) * kLightChannels;
    const double* lower = upper + kRowValues;
    Color color;
    for (int c = 0; c < kLightChannels; ++c) {
      const double first = upper[c] + down * (lower[c] - upper[c]);
      const double second = upper[c + 4] + down * (lower[c + 4] - upper[c + 4]);
      color[c] = first + across * (second - first);
    }
    return color;
  }

  Color at(Vector direction) {
    const int face = faceOf(direction);
    const FaceAxes& axes = kFaceAxes[face];
    const double scale = half_ / dot(direction, axes.out);
    return at(face, half_ + scale * dot(direction, axes.right), half_ + scale * dot(direction, axes.down));
  }

 private:
  // A patch has one texel more each way, and patch 0 starts one texel before the face.
  static constexpr int kSide = 16;
  static constexpr size_t kRowValues = size_t{kSide + 1} * kLightChannels;
  static constexpr size_t kPatchValues = (kSide + 1) * kRowValues + Buffer::kSlack / sizeof(double);
  static constexpr int kKeptAcross = 4;

  struct Key {
    int face = -1;
    int column = 0;
    int row = 0;
    bool operator==(const Key&) const = default;
  };

  const double* patch(int face, int column, int row) {
    const size_t slot = (face * kKeptAcross + row % kKeptAcross) * kKeptAcross + column % kKeptAcross;
    double* values = patches_.data() + slot * kPatchValues;
    if (const Key key{face, column, row}; keys_[slot] != key) load(keys_[slot] = key, values);
    return values;
  }

  void load(Key key, double* to) const;

  const Radiance& cube_;
  double half_;
  std::array<Key, size_t{kCubeFaces} * kKeptAcross * kKeptAcross> keys_;
  Scratch<double> patches_;
};

// Fills faces of any size with a cube's light: averaged if they are smaller, interpolated if they are larger.
void resampleCube(Context& context, const Radiance& cube, std::span<const Image> faces);

}  // namespace texelkit
