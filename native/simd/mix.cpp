#include "simd/mix.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/mix.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

// Four floats, or as many doubles as fit, up to four.
template <class W>
using PixelTag = hn::CappedTag<W, 4>;

// Calls `action` with the channel count as a compile-time constant if it is a usual one.
template <class Action>
HWY_INLINE void withChannels(int channels, const Action& action) {
  if (channels == 4) return action(std::integral_constant<int, 4>());
  if (channels == 3) return action(std::integral_constant<int, 3>());
  if (channels == 2) return action(std::integral_constant<int, 2>());
  if (channels == 1) return action(std::integral_constant<int, 1>());
  action(channels);
}

template <class W, int kChannels>
void weighAs(const W* from, W* to, size_t pixels, int alphaIndex) {
  const hn::CappedTag<W, kChannels> d;
  for (size_t i = 0; i < pixels; ++i, from += kChannels, to += 2 * kChannels) {
    const auto alpha = hn::Set(d, from[alphaIndex]);
    for (int c = 0; c < kChannels; c += hn::Lanes(d)) {
      const auto plain = hn::LoadU(d, from + c);
      const auto isAlpha = hn::Eq(hn::Iota(d, c), hn::Set(d, static_cast<W>(alphaIndex)));
      hn::StoreU(plain, d, to + kChannels + c);
      hn::StoreU(hn::IfThenElse(isAlpha, plain, hn::Mul(plain, alpha)), d, to + c);
    }
  }
}

template <class W>
void weigh(const W* from, W* to, size_t pixels, int channels, int alphaIndex) {
  (channels == 4 ? weighAs<W, 4> : weighAs<W, 2>)(from, to, pixels, alphaIndex);
}

template <class W, int kChannels>
void unweighAs(W* values, size_t pixels, int alphaIndex) {
  const hn::CappedTag<W, kChannels> d;
  for (size_t i = 0; i < pixels; ++i) {
    const W* from = values + 2 * kChannels * i;
    const auto alpha = hn::Set(d, from[alphaIndex]);
    for (int c = 0; c < kChannels; c += hn::Lanes(d)) {
      const auto isColor = hn::Ne(hn::Iota(d, c), hn::Set(d, static_cast<W>(alphaIndex)));
      const auto weighted = hn::And(isColor, hn::Gt(alpha, hn::Zero(d)));
      hn::StoreU(hn::IfThenElse(weighted, hn::Div(hn::LoadU(d, from + c), alpha),
                                hn::LoadU(d, from + kChannels + c)),
                 d, values + kChannels * i + c);
    }
  }
}

template <class W>
void unweigh(W* values, size_t pixels, int channels, int alphaIndex) {
  (channels == 4 ? unweighAs<W, 4> : unweighAs<W, 2>)(values, pixels, alphaIndex);
}

// Where two neighbouring pixels are the even and odd lanes of type Pixel, whole vectors can be halved.
template <class Pixel, class W>
void halveByLanes(const W* upper, const W* lower, W* to, size_t values) {
  const hn::ScalableTag<W> d;
  const hn::Repartition<Pixel, decltype(d)> dp;
  const auto column = [&](size_t i) HWY_ATTR {
    return hn::BitCast(dp, hn::Add(hn::LoadU(d, upper + i), hn::LoadU(d, lower + i)));
  };
  for (size_t i = 0; i < values; i += hn::Lanes(d)) {
    const auto first = column(2 * i);
    const auto second = column(2 * i + hn::Lanes(d));
    const auto sum = hn::Add(hn::BitCast(d, hn::ConcatEven(dp, second, first)),
                             hn::BitCast(d, hn::ConcatOdd(dp, second, first)));
    hn::StoreU(hn::Mul(sum, hn::Set(d, 0.25)), d, to + i);
  }
}

template <class W>
void halve(const W* upper, const W* lower, W* to, size_t pixels, int anyChannels) {
  if (anyChannels == 1) return halveByLanes<W>(upper, lower, to, pixels);
  if (anyChannels * sizeof(W) == 8) return halveByLanes<double>(upper, lower, to, pixels * anyChannels);
  const PixelTag<W> d;
  withChannels(anyChannels, [&](auto channels) HWY_ATTR {
    const auto column = [&](size_t i)
                            HWY_ATTR { return hn::Add(hn::LoadU(d, upper + i), hn::LoadU(d, lower + i)); };
    for (size_t i = 0; i < pixels * channels; i += channels) {
      for (int c = 0; c < channels; c += hn::Lanes(d)) {
        hn::StoreU(hn::Mul(hn::Add(column(2 * i + c), column(2 * i + channels + c)), hn::Set(d, 0.25)), d,
                   to + i + c);
      }
    }
  });
}

template <class W>
void meanOfRuns(const W* from, const uint8_t* lengths, W* to, size_t runs, int channels) {
  const PixelTag<W> d;
  for (size_t i = 0; i < runs; ++i, to += channels) {
    const int length = lengths[i];
    for (int c = 0; c < channels; c += hn::Lanes(d)) {
      // Eighths are exact, and their sum cannot overflow.
      const auto eighth = hn::Set(d, 0.125);
      auto sum = hn::Mul(hn::LoadU(d, from + c), eighth);
      for (int n = 1; n < length; ++n) sum = hn::MulAdd(hn::LoadU(d, from + n * channels + c), eighth, sum);
      hn::StoreU(hn::Div(sum, hn::Set(d, static_cast<W>(length) / 8)), d, to + c);
    }
    from += length * channels;
  }
}

template <class W>
void locate(const PatchRow& row, int pixels, BilinearTaps<W>& taps) {
  const hn::ScalableTag<W> d;
  const hn::Rebind<int32_t, decltype(d)> di;
  const auto set = [&](double value) HWY_ATTR { return hn::Set(d, static_cast<W>(value)); };
  const bool perspective = row.dw != 0 || row.w != 1;
  for (int i = 0; i < pixels; i += hn::Lanes(d)) {
    const auto index = hn::Add(hn::Iota(d, 0), set(i));
    auto x = hn::MulAdd(index, set(row.dx), set(row.x));
    auto y = hn::MulAdd(index, set(row.dy), set(row.y));
    if (perspective) {
      const auto w = hn::MulAdd(index, set(row.dw), set(row.w));
      x = hn::Div(x, w);
      y = hn::Div(y, w);
    }
    if constexpr (std::is_same_v<W, float>) {
      // Rounding to 2^-14 pixels keeps a position that is whole, but for rounding errors, whole.
      x = hn::Sub(hn::Add(x, set(512)), set(512));
      y = hn::Sub(hn::Add(y, set(512)), set(512));
    }
    const auto left = hn::Floor(x);
    const auto top = hn::Floor(y);
    const auto offset = hn::MulAdd(top, set(row.stride), hn::Mul(left, set(row.channels)));
    if constexpr (std::is_same_v<W, float>) {
      hn::Store(hn::ConvertTo(di, offset), di, taps.offset + i);
    } else {
      hn::Store(hn::DemoteTo(di, offset), di, taps.offset + i);
    }
    hn::Store(hn::Sub(x, left), d, taps.right + i);
    hn::Store(hn::Sub(y, top), d, taps.down + i);
  }
}

template <bool kCareful, class D, class V>
HWY_INLINE V lerp(D d, V a, V b, V fraction) {
  if constexpr (kCareful) {
    const V weighted = hn::IfThenZeroElse(hn::Eq(fraction, hn::Zero(d)), b);
    return hn::MulAdd(weighted, fraction, hn::Mul(a, hn::Sub(hn::Set(d, 1), fraction)));
  } else {
    return hn::MulAdd(hn::Sub(b, a), fraction, a);
  }
}

template <bool kCareful, class W>
void interpolateAs(const W* patch, int stride, int anyChannels, const BilinearTaps<W>& taps, int pixels,
                   W* to) {
  const PixelTag<W> d;
  withChannels(anyChannels, [&](auto channels) HWY_ATTR {
    const W* const below = patch + stride;
    for (int i = 0; i < pixels; ++i) {
      const auto down = hn::Set(d, taps.down[i]);
      const auto column = [&](ptrdiff_t at) HWY_ATTR {
        return lerp<kCareful>(d, hn::LoadU(d, patch + at), hn::LoadU(d, below + at), down);
      };
      const ptrdiff_t offset = taps.offset[i];
      for (int c = 0; c < channels; c += hn::Lanes(d)) {
        const auto mixed =
            lerp<kCareful>(d, column(offset + c), column(offset + channels + c), hn::Set(d, taps.right[i]));
        hn::StoreU(mixed, d, to + i * channels + c);
      }
    }
  });
}

template <class W>
void interpolate(const W* patch, int stride, int channels, const BilinearTaps<W>& taps, int pixels,
                 bool careful, W* to) {
  (careful ? interpolateAs<true, W> : interpolateAs<false, W>)(patch, stride, channels, taps, pixels, to);
}

template <class W>
MixKernelsOf<W> makeKernelsOf() {
  return {weigh<W>, unweigh<W>, halve<W>, meanOfRuns<W>, locate<W>, interpolate<W>};
}

MixKernels makeMixKernels() { return {makeKernelsOf<float>(), makeKernelsOf<double>()}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(MixKernels, mixKernels, makeMixKernels)
}  // namespace texelkit
#endif
