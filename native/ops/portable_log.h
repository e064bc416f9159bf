// The logarithm behind a PSNR, which also chooses formats. The C library's differs in the last bit between
// systems.
#pragma once

#include <cmath>
#include <numbers>

namespace texelkit {

inline double portableLog10(double x) {
  if (!(x > 0) || std::isinf(x)) return std::log10(x);
  int exponent = 0;
  std::frexp(x * (std::numbers::sqrt2 / 2), &exponent);
  const double nearOne = std::ldexp(x, -exponent);
  const double ratio = (nearOne - 1) / (nearOne + 1);
  double series = 0;
  for (int n = 25; n > 0; n -= 2) series = 1.0 / n + series * ratio * ratio;
  return (exponent * std::numbers::ln2 + 2 * ratio * series) / std::numbers::ln10;
}

}  // namespace texelkit
