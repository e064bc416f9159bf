// The transfer curves of colour profiles. They give the same bits on every system.
#pragma once

#include <optional>
#include <vector>

#include "core/meaning.h"

namespace texelkit::color {

// From an encoded value to linear light. Without a table, it is (scale * x + offset)^gamma + lift from
// `threshold` on, and slope * x + toeLift below that: ICC's most general parametric curve.
struct Curve {
  static Curve of(ColorSpace space);

  // Goes on beyond 1, and is mirrored below 0.
  double operator()(double encoded) const;
  // The one that it is as good as. A gamma near 2.2 counts as sRGB.
  std::optional<ColorSpace> colorSpace() const;
  bool operator==(const Curve&) const = default;

  double gamma = 1;
  double scale = 1;
  double offset = 0;
  double slope = 0;
  double threshold = 0;
  double lift = 0;
  double toeLift = 0;
  // None, or at least two values at equal steps from 0 to 1.
  std::vector<float> table;
};

}  // namespace texelkit::color
