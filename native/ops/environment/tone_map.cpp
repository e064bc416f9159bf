#include "ops/environment/tone_map.h"

#include <algorithm>
#include <numbers>

#include "ops/filter/portable_math.h"
#include "simd/srgb.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/environment/tone_map.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using D = hn::ScalableTag<double>;
using V = hn::Vec<D>;
using Matrix = double[3][3];

struct Rgb {
  V r;
  V g;
  V b;
};

HWY_INLINE V set(double value) { return hn::Set(D(), value); }

template <class F>
HWY_INLINE Rgb each(const Rgb& color, const F& change) {
  return {change(color.r), change(color.g), change(color.b)};
}

HWY_INLINE Rgb times(const Matrix& rows, const Rgb& color) {
  const auto row = [&](int i) HWY_ATTR {
    return hn::MulAdd(color.r, set(rows[i][0]),
                      hn::MulAdd(color.g, set(rows[i][1]), hn::Mul(color.b, set(rows[i][2]))));
  };
  return {row(0), row(1), row(2)};
}

// Khronos PBR Neutral.
HWY_INLINE Rgb neutral(const Rgb& light) {
  constexpr double kReflectance = 0.04;
  constexpr double kKnee = 0.8 - kReflectance;
  constexpr double kDesaturation = 0.15;
  const V least = hn::Min(light.r, hn::Min(light.g, light.b));
  const V toe = hn::NegMulAdd(hn::Mul(least, least), set(1 / (4 * kReflectance)), least);
  const V offset = hn::IfThenElse(hn::Lt(least, set(2 * kReflectance)), toe, set(kReflectance));
  const Rgb color = each(light, [&](V v) HWY_ATTR { return hn::Sub(v, offset); });

  // Below the knee, the rest changes nothing.
  const V peak = hn::Max(hn::Max(color.r, color.g), hn::Max(color.b, set(kKnee)));
  const V newPeak =
      hn::Sub(set(1), hn::Div(set((1 - kKnee) * (1 - kKnee)), hn::Add(peak, set(1 - 2 * kKnee))));
  const V kept = hn::Div(set(1), hn::MulAdd(set(kDesaturation), hn::Sub(peak, newPeak), set(1)));
  const V scale = hn::Div(hn::Mul(kept, newPeak), peak);
  const V white = hn::NegMulAdd(kept, newPeak, newPeak);
  return each(color, [&](V v) HWY_ATTR { return hn::MulAdd(v, scale, white); });
}

// Stephen Hill's fit, brightened as in three.js.
HWY_INLINE Rgb aces(const Rgb& light) {
  constexpr Matrix kIn = {
      {0.59719, 0.35458, 0.04823}, {0.07600, 0.90834, 0.01566}, {0.02840, 0.13383, 0.83777}};
  constexpr Matrix kOut = {
      {1.60475, -0.53108, -0.07367}, {-0.10208, 1.10813, -0.00605}, {-0.00327, -0.07276, 1.07602}};
  return times(kOut, each(times(kIn, light), [](V dim) HWY_ATTR {
                 const V v = hn::Mul(dim, set(1 / 0.6));
                 return hn::Div(hn::MulAdd(v, hn::Add(v, set(0.0245786)), set(-0.000090537)),
                                hn::MulAdd(v, hn::MulAdd(v, set(0.983729), set(0.4329510)), set(0.238081)));
               }));
}

// The natural one, to 1e-7: of the power of two by its bits, and of the rest by the series of atanh.
HWY_INLINE V logarithm(V v) {
  const hn::RebindToUnsigned<D> du;
  const auto bits = hn::BitCast(du, hn::Max(v, set(1e-10)));
  const V exponent =
      hn::Sub(hn::Or(hn::BitCast(D(), hn::ShiftRight<52>(bits)), set(0x1p52)), set(0x1p52 + 1023));
  const V rest = hn::Or(hn::BitCast(D(), hn::ShiftRight<12>(hn::ShiftLeft<12>(bits))), set(1));
  const V s = hn::Div(hn::Sub(rest, set(1)), hn::Add(rest, set(1)));
  V series = set(0);
  for (int n = 11; n > 0; n -= 2) series = hn::MulAdd(series, hn::Mul(s, s), set(2.0 / n));
  return hn::MulAdd(exponent, set(std::numbers::ln2), hn::Mul(s, series));
}

// For results that an 8-bit code can show: the series at a 32nd of the power, squared five times.
HWY_INLINE V exponential(V power) {
  V result = set(1);
  for (int n = 6; n > 0; --n) result = hn::MulAdd(result, hn::Mul(power, set(1.0 / 32 / n)), set(1));
  for (int i = 0; i < 5; ++i) result = hn::Mul(result, result);
  return result;
}

// With the constants of three.js.
HWY_INLINE Rgb agx(const Rgb& light) {
  constexpr Matrix kToRec2020 = {
      {0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0113}, {0.0164, 0.0880, 0.8956}};
  constexpr Matrix kInset = {{0.856627153315983, 0.0951212405381588, 0.0482516061458583},
                             {0.137318972929847, 0.761241990602591, 0.101439036467562},
                             {0.11189821299995, 0.0767994186031903, 0.811302368396859}};
  constexpr Matrix kOutset = {{1.1271005818144368, -0.11060664309660323, -0.016493938717834573},
                              {-0.1413297634984383, 1.157823702216272, -0.016493938717834257},
                              {-0.14132976349843826, -0.11060664309660294, 1.2519364065950405}};
  constexpr Matrix kFromRec2020 = {
      {1.6605, -0.5876, -0.0728}, {-0.1246, 1.1329, -0.0083}, {-0.0182, -0.1006, 1.1187}};
  const Rgb curved = each(times(kInset, times(kToRec2020, light)), [](V v) HWY_ATTR {
    constexpr double kLowestStop = -12.47393;
    constexpr double kStops = 16.5;
    const V place = hn::MulAdd(logarithm(v), set(std::numbers::log2e / kStops), set(-kLowestStop / kStops));
    const V x = hn::Clamp(place, set(0), set(1));
    V sum = set(15.5);
    for (const double next : {-40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232})
      sum = hn::MulAdd(sum, x, set(next));
    return sum;
  });
  return times(kFromRec2020, each(times(kOutset, curved),
                                  [](V v) HWY_ATTR { return exponential(hn::Mul(logarithm(v), set(2.2))); }));
}

HWY_INLINE Rgb apply(ToneOperator tone, const Rgb& light) {
  switch (tone) {
    case ToneOperator::Neutral:
      return neutral(light);
    case ToneOperator::Aces:
      return aces(light);
    case ToneOperator::Agx:
      return agx(light);
    case ToneOperator::Reinhard:
      return each(light, [](V v) HWY_ATTR { return hn::Div(v, hn::Add(v, set(1))); });
    default:
      return light;
  }
}

// From light to linear values between 0 and 255.
void mapTones(ToneOperator tone, double gain, double* light, size_t pixels) {
  for (size_t i = 0; i < pixels; i += kLanes<D>, light += kLightChannels * kLanes<D>) {
    Rgb color;
    V alpha;
    hn::LoadInterleaved4(D(), light, color.r, color.g, color.b, alpha);
    color = apply(tone, each(color, [&](V v) HWY_ATTR { return hn::Mul(v, set(gain)); }));
    color = each(color, [](V v) HWY_ATTR { return hn::Mul(hn::Clamp(v, set(0), set(1)), set(255)); });
    hn::StoreInterleaved4(color.r, color.g, color.b, hn::Mul(alpha, set(255)), D(), light);
  }
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {

HWY_EXPORT(mapTones);

Image toneMap(Context& context, const Radiance& image, ToneOperator tone, double exposure) {
  constexpr int kChunk = 256;
  constexpr ComponentType kBytes = ComponentType::UInt8Norm;
  Image result = context.newImage(image.first().size, {image.resultFormat().layout, kBytes});
  const PixelConverter toResult({Layout::RGBA, kBytes}, result.format);
  const double stops = std::ceil(exposure);
  const double gain = std::ldexp(decay((stops - exposure) * std::numbers::ln2), static_cast<int>(stops));
  context.parallelRows(result.height(), result.width() * sizeof(Color), [&](int begin, int end) {
    alignas(64) double light[kChunk * kLightChannels] = {};
    uint8_t codes[kChunk * kLightChannels];
    for (int y = begin; y < end; ++y) {
      for (int x = 0; x < result.width(); x += kChunk) {
        const int count = std::min(kChunk, result.width() - x);
        const size_t values = static_cast<size_t>(count) * kLightChannels;
        image.load(0, x, y, count, light);
        HWY_DYNAMIC_DISPATCH(mapTones)(tone, gain, light, count);
        srgbKernels().doubles.encode({kLightChannels, 3, 255, true}, light, values);
        storeRow(kBytes, light, codes, values);
        toResult(codes, result.at(x, y), count);
      }
    }
  });
  return result;
}

}  // namespace texelkit
#endif
