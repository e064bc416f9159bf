#include "simd/srgb.h"

#include <array>
#include <bit>
#include <numbers>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/srgb.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

// The coefficients start at the highest power.
template <class D, class V, class T, size_t kCount>
HWY_INLINE V polynomial(D d, V x, const std::array<T, kCount>& coefficients) {
  V sum = hn::Set(d, coefficients[0]);
  HWY_UNROLL(16)
  for (size_t i = 1; i < kCount; ++i) sum = hn::MulAdd(sum, x, hn::Set(d, coefficients[i]));
  return sum;
}

// log2 m = s * P(s^2) for s = (m - 1) / (m + 1): the series of atanh.
template <class W>
constexpr auto kLogSeries = [] {
  std::array<W, sizeof(W) == 4 ? 5 : 11> series{};
  for (size_t i = 0; i < series.size(); ++i) {
    series[series.size() - 1 - i] = static_cast<W>(2 * std::numbers::log2e / static_cast<double>(2 * i + 1));
  }
  return series;
}();

template <class W>
constexpr auto kExp2Series = [] {
  std::array<W, sizeof(W) == 4 ? 8 : 14> series{};
  double term = 1;
  for (size_t i = 0; i < series.size(); ++i) {
    series[series.size() - 1 - i] = static_cast<W>(term);
    term *= std::numbers::ln2 / static_cast<double>(i + 1);
  }
  return series;
}();

// x^exponent for normal x > 0 and 0 < exponent < 1. The C library's pow differs between systems.
template <class D, class V>
HWY_INLINE V root(D d, V x, hn::TFromD<D> exponent) {
  using W = hn::TFromD<D>;
  const hn::RebindToSigned<D> di;
  constexpr int kFractionBits = hwy::MantissaBits<W>();
  const V one = hn::Set(d, 1);
  const V rounder = hn::Set(d, kRounder<W>);

  // x = m * 2^e, with m between sqrt(1/2) and sqrt(2).
  const auto bits = hn::BitCast(di, x);
  const auto e =
      hn::ShiftRight<kFractionBits>(hn::Sub(bits, hn::BitCast(di, hn::Set(d, std::numbers::sqrt2_v<W> / 2))));
  const V m = hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<kFractionBits>(e)));
  const V s = hn::Div(hn::Sub(m, one), hn::Add(m, one));
  const V whole = hn::Sub(hn::BitCast(d, hn::Add(e, hn::BitCast(di, rounder))), rounder);
  const V power =
      hn::Mul(hn::MulAdd(s, polynomial(d, hn::Mul(s, s), kLogSeries<W>), whole), hn::Set(d, exponent));

  const V rounded = hn::Add(power, rounder);
  const V fraction = polynomial(d, hn::Sub(power, hn::Sub(rounded, rounder)), kExp2Series<W>);
  const auto scaled =
      hn::Add(hn::BitCast(di, fraction), hn::ShiftLeft<kFractionBits>(hn::BitCast(di, rounded)));
  return hn::IfThenElse(hn::Eq(x, hn::Inf(d)), x, hn::BitCast(d, scaled));
}

// Scales the coefficients of a polynomial on 0 to 1, so that it takes x * `in` and gives codes.
template <size_t kCount>
constexpr std::array<float, kCount> forCodes(std::array<double, kCount> coefficients, double in) {
  std::array<float, kCount> scaled{};
  double factor = 255;
  for (size_t i = kCount; i-- > 0; factor /= in) scaled[i] = static_cast<float>(coefficients[i] * factor);
  return scaled;
}

// Minimax fits to the curved part, with the error measured in sRGB codes: 0.004 and 0.009.
constexpr auto kDecode8Bit = forCodes(std::array{-0.0854054262, 0.316776095, -0.533823271, 0.768079481,
                                                 0.499068319, 0.0344001894, 0.000875136161},
                                      255);
// Of the fourth root, which is 3.996... for 255.
constexpr auto kEncode8Bit = forCodes(
    std::array{0.0813312441, -0.335507091, 1.12268876, 0.196132359, -0.0646109711}, 3.9960880148804670);

// Replaces each colour value v by v * slope up to `knee`, and by curve(v) above it.
template <class W, class Curve>
HWY_INLINE void mapColor(const SrgbRow& row, W* values, size_t count, double knee, double slope,
                         const Curve& curve) {
  const hn::ScalableTag<W> d;
  // Alpha stays on a straight line of slope 1. Pixels with alpha have 1, 2 or 4 channels.
  constexpr size_t kPeriod = std::max<size_t>(4, kLanes<decltype(d)>);
  alignas(64) W knees[kPeriod];
  alignas(64) W slopes[kPeriod];
  for (size_t i = 0; i < kPeriod; ++i) {
    const bool isAlpha = static_cast<int>(i & (row.channels - 1)) == row.alphaIndex;
    knees[i] = isAlpha ? std::numeric_limits<W>::infinity() : static_cast<W>(knee * row.unit);
    slopes[i] = isAlpha ? 1 : static_cast<W>(slope);
  }
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const size_t phase = kPeriod == hn::Lanes(d) ? 0 : i % kPeriod;
    const auto v = hn::LoadU(d, values + i);
    const auto straight = hn::Mul(v, hn::Load(d, slopes + phase));
    hn::StoreU(hn::IfThenElse(hn::Gt(v, hn::Load(d, knees + phase)), curve(v), straight), d, values + i);
  }
}

template <class W>
void decode(const SrgbRow& row, W* values, size_t count) {
  const hn::ScalableTag<W> d;
  using V = hn::Vec<decltype(d)>;
  if constexpr (std::is_same_v<W, float>) {
    if (row.eightBit) {
      return mapColor(row, values, count, 0.04045, 1 / 12.92,
                      [=](V v) HWY_ATTR { return polynomial(d, v, kDecode8Bit); });
    }
  }
  const V unit = hn::Set(d, static_cast<W>(row.unit));
  const V scale = hn::Set(d, static_cast<W>(1 / (1.055 * row.unit)));
  mapColor(row, values, count, 0.04045, 1 / 12.92, [=](V v) HWY_ATTR {
    const V base = hn::MulAdd(v, scale, hn::Set(d, static_cast<W>(0.055 / 1.055)));
    const V linear = hn::Mul(hn::Mul(hn::Mul(base, base), root(d, base, static_cast<W>(0.4))), unit);
    return hn::IfThenElse(hn::Eq(v, unit), unit, linear);
  });
}

template <class W>
void encode(const SrgbRow& row, W* values, size_t count) {
  const hn::ScalableTag<W> d;
  using V = hn::Vec<decltype(d)>;
  const V unit = hn::Set(d, static_cast<W>(row.unit));
  if constexpr (std::is_same_v<W, float>) {
    if (row.eightBit) {
      return mapColor(row, values, count, 0.0031308, 12.92, [=](V v) HWY_ATTR {
        return polynomial(d, hn::Sqrt(hn::Sqrt(hn::Min(v, unit))), kEncode8Bit);
      });
    }
  }
  const V scale = hn::Set(d, static_cast<W>(1 / row.unit));
  mapColor(row, values, count, 0.0031308, 12.92, [=](V v) HWY_ATTR {
    // 1.055 * r - 0.055, in a form that keeps white exact.
    const V below = hn::Sub(root(d, hn::Mul(v, scale), static_cast<W>(1 / 2.4)), hn::Set(d, 1));
    return hn::MulAdd(below, hn::Set(d, static_cast<W>(1.055 * row.unit)), unit);
  });
}

SrgbKernels makeSrgbKernels() { return {{decode<float>, encode<float>}, {decode<double>, encode<double>}}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(SrgbKernels, srgbKernels, makeSrgbKernels)
}  // namespace texelkit
#endif
