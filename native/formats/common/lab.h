#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace texelkit {

// CIE L*a*b* under D50, with L from 0 to 100, to encoded sRGB, clamped to 0 to 1.
inline std::array<double, 3> labToSrgb(double l, double a, double b) {
  const auto expand = [](double t) { return t > 6.0 / 29 ? t * t * t : 108.0 / 841 * (t - 4.0 / 29); };
  const auto encode = [](double v) {
    return std::clamp(v <= 0.0031308 ? 12.92 * v : 1.055 * std::pow(v, 1 / 2.4) - 0.055, 0.0, 1.0);
  };
  const double base = (l + 16) / 116;
  const double x = 0.96422 * expand(base + a / 500);
  const double y = expand(base);
  const double z = 0.82521 * expand(base - b / 200);
  // The sRGB matrix, adapted to D50 by the Bradford method.
  return {encode(3.1338561 * x - 1.6168667 * y - 0.4906146 * z),
          encode(-0.9787684 * x + 1.9161415 * y + 0.0334540 * z),
          encode(0.0719453 * x - 0.2289914 * y + 1.4052427 * z)};
}

}  // namespace texelkit
