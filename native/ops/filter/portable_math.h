// The functions that weights and matrices come from. The C library's differ in the last bit between systems,
// and outputs must be the same bytes everywhere.
#pragma once

#include <cmath>
#include <numbers>

namespace texelkit {

// sin(pi * x), exact at every multiple of a half.
inline double sinPi(double x) {
  const double halfTurns = std::nearbyint(x);
  const double rest = x - halfTurns;
  const double sign = std::fmod(halfTurns, 2) == 0 ? 1 : -1;
  if (std::fabs(rest) == 0.5) return 2 * rest * sign;
  const double angle = std::numbers::pi * rest;
  double series = 1;
  for (int n = 23; n > 1; n -= 2) series = 1 - series * angle * angle / (n * (n - 1));
  return sign * angle * series;
}

inline double cosPi(double x) { return sinPi(0.5 - std::fabs(x)); }

// e^-x, for x >= 0.
inline double decay(double x) {
  if (!(x < 700)) return 0;
  const double halvings = std::nearbyint(x * std::numbers::log2e);
  const double rest = halvings * std::numbers::ln2 - x;
  double series = 1;
  for (int n = 14; n > 0; --n) series = 1 + series * rest / n;
  return std::ldexp(series, -static_cast<int>(halvings));
}

}  // namespace texelkit
