#include "formats/color/curve.h"

#include "ops/filter/portable_math.h"

namespace texelkit::color {
namespace {

// For a finite x above 0.
double logarithm(double x) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent) * std::numbers::sqrt2;
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int n = 17; n > 0; n -= 2) series = 1.0 / n + series * ratio * ratio;
  return 2 * ratio * series + (exponent - 0.5) * std::numbers::ln2;
}

double power(double base, double exponent) {
  if (base <= 0) return 0;
  if (exponent == 1 || base == 1 || !std::isfinite(base)) return base;
  const double product = exponent * logarithm(base);
  return product <= 0 ? decay(-product) : 1 / decay(std::min(product, 690.0));
}

template <class Lowest, class Highest>
bool liesBetween(const Curve& curve, const Lowest& lowest, const Highest& highest) {
  constexpr int kSteps = 32;
  for (int step = 0; step <= kSteps; ++step) {
    const double x = static_cast<double>(step) / kSteps;
    const double y = curve(x);
    if (!(y >= lowest(x) && y <= highest(x))) return false;
  }
  return true;
}

}  // namespace

Curve Curve::of(ColorSpace space) {
  if (space == ColorSpace::Linear) return {};
  return {
      .gamma = 2.4, .scale = 1 / 1.055, .offset = 0.055 / 1.055, .slope = 1 / 12.92, .threshold = 0.04045};
}

double Curve::operator()(double encoded) const {
  if (encoded < 0) return -(*this)(-encoded);
  if (!std::isfinite(encoded)) return encoded;
  if (table.empty()) {
    return encoded < threshold ? slope * encoded + toeLift : power(scale * encoded + offset, gamma) + lift;
  }
  const auto steps = static_cast<double>(table.size() - 1);
  const double position = encoded * steps;
  const auto below = static_cast<size_t>(std::min(position, steps - 1));
  return table[below] + (position - static_cast<double>(below)) * (double{table[below + 1]} - table[below]);
}

std::optional<ColorSpace> Curve::colorSpace() const {
  // Compact sRGB profiles have tables of some twenty values, which are off by up to a code or so.
  constexpr double kCodes = 2.0 / 255;
  const auto shifted = [](ColorSpace space, double by) {
    return [curve = of(space), by](double x) { return curve(x + by); };
  };
  const auto pure = [](double exponent, double slack) {
    return [=](double x) { return power(x, exponent) + slack; };
  };
  for (const ColorSpace space : {ColorSpace::Srgb, ColorSpace::Linear}) {
    if (liesBetween(*this, shifted(space, -kCodes), shifted(space, kCodes))) return space;
  }
  if (liesBetween(*this, pure(2.3, -1e-4), pure(2.1, 1e-4))) return ColorSpace::Srgb;
  return std::nullopt;
}

}  // namespace texelkit::color
