#include "simd/mix.h"

#include <algorithm>
#include <utility>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/mix.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <class W, int kChannels>
void weighAs(const W* from, W* to, size_t pixels, int alphaIndex) {
  // One vector takes both forms of a pixel, if it can.
  const hn::CappedTag<W, 2 * kChannels> d;
  const hn::CappedTag<W, kChannels> single;
  for (size_t i = 0; i < pixels; ++i, from += kChannels, to += 2 * kChannels) {
    if constexpr (kLanes<decltype(d)> == 2 * kChannels) {
      const auto plain = hn::LoadU(single, from);
      const auto lane = hn::Iota(d, 0);
      const auto weighted =
          hn::And(hn::Lt(lane, hn::Set(d, kChannels)), hn::Ne(lane, hn::Set(d, static_cast<W>(alphaIndex))));
      const auto weights = hn::IfThenElse(weighted, hn::Set(d, from[alphaIndex]), hn::Set(d, 1));
      hn::StoreU(hn::Mul(hn::Combine(d, plain, plain), weights), d, to);
    } else {
      const auto alpha = hn::Set(single, from[alphaIndex]);
      for (int c = 0; c < kChannels; c += hn::Lanes(single)) {
        const auto plain = hn::LoadU(single, from + c);
        const auto isAlpha = hn::Eq(hn::Iota(single, c), hn::Set(single, static_cast<W>(alphaIndex)));
        hn::StoreU(plain, single, to + kChannels + c);
        hn::StoreU(hn::IfThenElse(isAlpha, plain, hn::Mul(plain, alpha)), single, to + c);
      }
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

// Where a vector holds two pixels.
template <class W>
void halveByBlocks(const W* upper, const W* lower, W* to, size_t values) {
  const hn::CappedTag<W, 8> d;
  const auto columns = [&](size_t i)
                           HWY_ATTR { return hn::Add(hn::LoadU(d, upper + i), hn::LoadU(d, lower + i)); };
  for (size_t i = 0; i < values; i += hn::Lanes(d)) {
    const auto first = columns(2 * i);
    const auto second = columns(2 * i + hn::Lanes(d));
    const auto sum = hn::Add(hn::ConcatLowerLower(d, second, first), hn::ConcatUpperUpper(d, second, first));
    hn::StoreU(hn::Mul(sum, hn::Set(d, 0.25)), d, to + i);
  }
}

template <class W>
void halve(const W* upper, const W* lower, W* to, size_t pixels, int anyChannels) {
  if (anyChannels == 1) return halveByLanes<W>(upper, lower, to, pixels);
  if (anyChannels * sizeof(W) == 8) return halveByLanes<double>(upper, lower, to, pixels * anyChannels);
  if (anyChannels == 4 && kLanes<hn::CappedTag<W, 8>> == 8)
    return halveByBlocks(upper, lower, to, pixels * anyChannels);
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

// For one channel each lane takes a run, which spares a branch on every length.
template <class W>
void meanOfSingleRuns(const W* from, const uint8_t* lengths, W* to, size_t runs) {
  const hn::ScalableTag<W> d;
  const hn::RebindToSigned<decltype(d)> di;
  using Index = hn::TFromD<decltype(di)>;
  const auto eighth = hn::Set(d, 0.125);
  Index start = 0;
  for (size_t done = 0; done < runs; done += hn::Lanes(d)) {
    const size_t count = std::min(runs - done, hn::Lanes(d));
    Index starts[kLanes<decltype(d)>] = {};
    for (size_t i = 0; i < count; ++i) starts[i] = std::exchange(start, start + lengths[done + i]);
    const auto first = hn::LoadU(di, starts);
    const hn::Rebind<uint8_t, decltype(d)> bytes;
    const hn::RebindToUnsigned<decltype(d)> du;
    const auto length = hn::BitCast(di, hn::PromoteTo(du, hn::LoadN(bytes, lengths + done, count)));
    auto sum = hn::Mul(hn::GatherIndex(d, from, first), eighth);
    for (Index n = 1, longest = hn::ReduceMax(di, length); n < longest; ++n) {
      const auto goesOn = hn::Gt(length, hn::Set(di, n));
      const auto value = hn::GatherIndex(d, from, hn::Add(first, hn::IfThenElseZero(goesOn, hn::Set(di, n))));
      sum = hn::IfThenElse(hn::RebindMask(d, goesOn), hn::MulAdd(value, eighth, sum), sum);
    }
    hn::StoreN(hn::Div(sum, hn::Mul(hn::ConvertTo(d, length), eighth)), d, to + done, count);
  }
}

template <class W>
void meanOfRuns(const W* from, const uint8_t* lengths, W* to, size_t runs, int channels) {
  if (channels == 1) return meanOfSingleRuns(from, lengths, to, runs);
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
MixKernelsOf<W> makeKernelsOf() {
  return {weigh<W>, unweigh<W>, halve<W>, meanOfRuns<W>};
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
