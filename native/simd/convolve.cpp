#include "simd/convolve.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/convolve.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

// Calls `action` with the radius as a compile-time constant if it is so small that looping would show.
template <class W, class Action>
HWY_INLINE void withRadius(int radius, const Action& action) {
  if constexpr (std::is_same_v<W, Fixed> && HWY_TARGET != HWY_SSE2) {
    if (radius == 1) return action(std::integral_constant<int, 1>());
    if (radius == 2) return action(std::integral_constant<int, 2>());
    if (radius == 3) return action(std::integral_constant<int, 3>());
    if (radius == 4) return action(std::integral_constant<int, 4>());
  }
  action(radius);
}

template <class V>
HWY_INLINE V weighted(V value, V weight) {
  if constexpr (std::is_same_v<hn::TFromV<V>, Fixed>) {
    return hn::MulFixedPoint15(value, weight);
  } else {
    return hn::Mul(value, weight);
  }
}

template <class V>
HWY_INLINE V addWeighted(V sum, V value, V weight) {
  if constexpr (std::is_same_v<hn::TFromV<V>, Fixed>) {
    sum = hn::Add(sum, hn::MulFixedPoint15(value, weight));
#if HWY_COMPILER_GCC_ACTUAL && HWY_ARCH_X86
    // GCC would regroup these additions, and run out of registers.
    asm("" : "+v"(sum.raw));
#endif
    return sum;
  } else {
    return hn::MulAdd(value, weight, sum);
  }
}

template <size_t kVectors, class W, class Radius>
HWY_INLINE void horizontalAt(const W* centre, size_t step, const W* HWY_RESTRICT weights, Radius radius,
                             W* HWY_RESTRICT to) {
  const hn::ScalableTag<W> d;
  constexpr size_t kStep = kLanes<decltype(d)>;
  hn::Vec<decltype(d)> sums[kVectors];
  for (size_t v = 0; v < kVectors; ++v) {
    sums[v] = weighted(hn::LoadU(d, centre + v * kStep), hn::Set(d, weights[0]));
  }
  const W* left = centre;
  const W* right = centre;
  for (int k = 1; k <= radius; ++k) {
    left -= step;
    right += step;
    const auto weight = hn::Set(d, weights[k]);
    for (size_t v = 0; v < kVectors; ++v) {
      sums[v] = addWeighted(sums[v], hn::Add(hn::LoadU(d, left + v * kStep), hn::LoadU(d, right + v * kStep)),
                            weight);
    }
  }
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], d, to + v * kStep);
}

template <class W>
void horizontal(const W* from, size_t step, const W* weights, int radius, W* to, size_t count,
                UpcomingRows toRead, UpcomingRows toWrite) {
  constexpr size_t kStep = kLanes<hn::ScalableTag<W>>;
  const W* centre = from + radius * step;
  size_t i = 0;
  withRadius<W>(radius, [&](auto known) HWY_ATTR {
    for (; i + 8 * kStep <= count; i += 8 * kStep) {
      toRead.prefetch(i, 8 * kStep);
      toWrite.prefetch(i, 8 * kStep);
      horizontalAt<8>(centre + i, step, weights, known, to + i);
    }
  });
  for (; i < count; i += kStep) horizontalAt<1>(centre + i, step, weights, radius, to + i);
}

template <class W, class Radius>
HWY_NOINLINE void verticalWith(const W* const* HWY_RESTRICT rows, const W* HWY_RESTRICT weights,
                               Radius radius, W* HWY_RESTRICT to, size_t toStride, size_t count) {
  const hn::ScalableTag<W> d;
  using V = hn::Vec<decltype(d)>;
  const W* const* centre = rows + radius;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    // The rows k above and k below each output. Each step outwards shifts them by one, and loads two.
    V above[kConvolvedRows], below[kConvolvedRows], sums[kConvolvedRows];
    for (int j = 0; j < kConvolvedRows; ++j) {
      above[j] = below[j] = hn::LoadU(d, centre[j] + i);
      sums[j] = weighted(above[j], hn::Set(d, weights[0]));
    }
    const auto stepOutwards = [&](int k) HWY_ATTR {
      for (int j = kConvolvedRows - 1; j > 0; --j) above[j] = above[j - 1];
      for (int j = 0; j < kConvolvedRows - 1; ++j) below[j] = below[j + 1];
      above[0] = hn::LoadU(d, centre[-k] + i);
      below[kConvolvedRows - 1] = hn::LoadU(d, centre[kConvolvedRows - 1 + k] + i);
      const V weight = hn::Set(d, weights[k]);
      for (int j = 0; j < kConvolvedRows; ++j)
        sums[j] = addWeighted(sums[j], hn::Add(above[j], below[j]), weight);
    };
    int k = 1;
    // After three steps the shifts have gone full circle, so they cost no moves.
    for (; k + 2 <= radius; k += 3) {
      stepOutwards(k);
      stepOutwards(k + 1);
      stepOutwards(k + 2);
    }
    for (; k <= radius; ++k) stepOutwards(k);
    for (int j = 0; j < kConvolvedRows; ++j) hn::StoreU(sums[j], d, to + j * toStride + i);
  }
}

template <class W>
void vertical(const W* const* rows, const W* weights, int radius, W* to, size_t toStride, size_t count) {
  withRadius<W>(radius,
                [&](auto known) HWY_ATTR { verticalWith(rows, weights, known, to, toStride, count); });
}

void widenBytes(const uint8_t* from, int shift, Fixed* to, size_t count) {
  const hn::ScalableTag<Fixed> d;
  const auto factor = hn::Set(d, static_cast<Fixed>(1 << shift));
  mapArray<kLanes<decltype(d)>>(from, to, count, [=](const uint8_t* in, Fixed* out) HWY_ATTR {
    hn::StoreU(hn::Mul(hn::PromoteTo(d, hn::LoadU(hn::Rebind<uint8_t, decltype(d)>(), in)), factor), d, out);
  });
}

void fixedToBytes(const Fixed* from, uint8_t* to, size_t count) {
  const hn::ScalableTag<Fixed> d;
  const hn::ScalableTag<uint8_t> d8;
  const auto code = [=](const Fixed* in) HWY_ATTR {
    return hn::MulFixedPoint15(hn::LoadU(d, in), hn::Set(d, 1 << (15 - kFixedShift)));
  };
  mapArray<kLanes<decltype(d8)>>(from, to, count, [=](const Fixed* in, uint8_t* out) HWY_ATTR {
    hn::StoreU(hn::OrderedDemote2To(d8, code(in), code(in + hn::Lanes(d))), d8, out);
  });
}

template <size_t kVectors>
HWY_INLINE void sumRunsAt(const int16_t* from, size_t step, int terms, int16_t* to, bool accumulate) {
  const hn::ScalableTag<int16_t> d;
  constexpr size_t kStep = kLanes<decltype(d)>;
  hn::Vec<decltype(d)> sums[kVectors];
  for (size_t v = 0; v < kVectors; ++v) sums[v] = accumulate ? hn::LoadU(d, to + v * kStep) : hn::Zero(d);
  for (int k = 0; k < terms; ++k, from += step) {
    for (size_t v = 0; v < kVectors; ++v) sums[v] = hn::Add(sums[v], hn::LoadU(d, from + v * kStep));
  }
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], d, to + v * kStep);
}

void sumRuns(const int16_t* from, size_t step, int terms, int16_t* to, size_t count, bool accumulate,
             UpcomingRows upcoming) {
  constexpr size_t kStep = kLanes<hn::ScalableTag<int16_t>>;
  size_t i = 0;
  for (; i + 8 * kStep <= count; i += 8 * kStep) {
    upcoming.prefetch(i, 8 * kStep);
    sumRunsAt<8>(from + i, step, terms, to + i, accumulate);
  }
  for (; i < count; i += kStep) sumRunsAt<1>(from + i, step, terms, to + i, accumulate);
}

void slideBox(const int16_t* entering, const int16_t* leaving, int32_t* sums, float scale, uint8_t* to,
              size_t count) {
  const hn::ScalableTag<int16_t> d16;
  const hn::ScalableTag<int32_t> d32;
  const hn::ScalableTag<float> df;
  const hn::Rebind<uint8_t, decltype(d16)> d8;
  const auto advance = [&](int32_t* at, hn::Vec<decltype(d32)> change) HWY_ATTR {
    const auto sum = hn::Add(hn::LoadU(d32, at), change);
    hn::StoreU(sum, d32, at);
    return hn::BitCast(
        d32, hn::Add(hn::Mul(hn::ConvertTo(df, sum), hn::Set(df, scale)), hn::Set(df, kRounder<float>)));
  };
  for (size_t i = 0; i < count; i += hn::Lanes(d16)) {
    // Even and odd values keep their lanes, and so need no shuffles.
    const auto change = hn::Sub(hn::LoadU(d16, entering + i), hn::LoadU(d16, leaving + i));
    const auto even = advance(sums + i, hn::PromoteEvenTo(d32, change));
    const auto odd = advance(sums + i + hn::Lanes(d32), hn::PromoteOddTo(d32, change));
    const auto codes = hn::OddEven(hn::BitCast(d16, hn::ShiftLeft<16>(odd)), hn::BitCast(d16, even));
    hn::StoreU(hn::DemoteTo(d8, codes), d8, to + i);
  }
}

template <class W>
void subtract(const W* a, const W* b, W* to, size_t count) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d))
    hn::StoreU(hn::Sub(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, to + i);
}

void subtractBytes(const uint8_t* a, const uint8_t* b, float* to, size_t count) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto widened = [=](const uint8_t* from) HWY_ATTR {
    return hn::PromoteTo(di, hn::LoadU(hn::Rebind<uint8_t, decltype(d)>(), from));
  };
  for (size_t i = 0; i < count; i += 2 * hn::Lanes(d)) {
    for (const size_t at : {i, i + hn::Lanes(d)})
      hn::StoreU(hn::ConvertTo(d, hn::Sub(widened(a + at), widened(b + at))), d, to + at);
  }
}

template <class W>
using ColumnTag = hn::CappedTag<W, 8>;

template <class W>
void subtractRows(const W* from, const size_t* entering, const size_t* leaving, int rows, size_t columns,
                  W* to) {
  const ColumnTag<W> d;
  withChannels(static_cast<int>(columns / 8), [&](auto channels) HWY_ATTR {
    for (int row = 0; row < rows; ++row, to += 8 * channels) {
      const W* a = from + entering[row];
      const W* b = from + leaving[row];
      for (int i = 0; i < 8 * channels; i += hn::Lanes(d))
        hn::StoreU(hn::Sub(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, to + i);
    }
  });
}

template <int kTerms, class W>
void slideAs(const CosineSeries& series, W* state, W* rows, size_t rowStride, int rowCount, size_t columns,
             std::span<const UpcomingRows> upcoming) {
  const ColumnTag<W> d;
  using V = hn::Vec<decltype(d)>;
  const V constant = hn::Set(d, static_cast<W>(series.constant));
  V stiffness[kHarmonics], gain[kHarmonics];
  for (int k = 0; k < kTerms; ++k) {
    stiffness[k] = hn::Set(d, static_cast<W>(series.stiffness[k]));
    gain[k] = hn::Set(d, static_cast<W>(series.gain[k]));
  }
  for (size_t i = 0; i < columns; i += hn::Lanes(d), state += (1 + 2 * kTerms) * hn::Lanes(d)) {
    for (size_t u = 0; u < upcoming.size(); ++u) {
      if (i % 64 == u * 32) upcoming[u].prefetch(i - u * 32, 64);
    }
    // The window's plain sum, then each harmonic's sum and its slope. Keeping the slope, not the sum before,
    // stays accurate at the low frequencies of a wide window (Reinsch's form of the recurrence).
    V kept[1 + 2 * kTerms];
    for (size_t s = 0; s < std::size(kept); ++s) kept[s] = hn::LoadU(d, state + s * hn::Lanes(d));
    W* at = rows + i;
    for (int row = 0; row < rowCount; ++row, at += rowStride) {
      const V change = hn::LoadU(d, at);
      kept[0] = hn::Add(kept[0], change);
      V result = hn::Mul(kept[0], constant);
      for (int k = 0; k < kTerms; ++k) {
        V& sum = kept[1 + 2 * k];
        V& slope = kept[2 + 2 * k];
        slope = hn::NegMulAdd(stiffness[k], sum, slope);
        sum = hn::Add(hn::Add(sum, change), slope);
        result = hn::MulAdd(sum, gain[k], result);
      }
      hn::StoreU(result, d, at);
    }
    for (size_t s = 0; s < std::size(kept); ++s) hn::StoreU(kept[s], d, state + s * hn::Lanes(d));
  }
}

template <class W>
void slide(const CosineSeries& series, W* state, W* rows, size_t rowStride, int rowCount, size_t columns,
           std::span<const UpcomingRows> upcoming) {
  const auto slideAll = series.harmonics == 0            ? slideAs<0, W>
                        : series.harmonics == kHarmonics ? slideAs<kHarmonics, W>
                                                         : slideAs<kHarmonics - 1, W>;
  slideAll(series, state, rows, rowStride, rowCount, columns, upcoming);
}

template <class W>
ConvolveKernels::Of<W> makeKernelsOf() {
  return {{horizontal<W>, vertical<W>}, {subtract<W>, subtractRows<W>, slide<W>}};
}

ConvolveKernels makeConvolveKernels() {
  return {makeKernelsOf<float>(),
          makeKernelsOf<double>(),
          {horizontal<Fixed>, vertical<Fixed>},
          sumRuns,
          slideBox,
          subtractBytes,
          widenBytes,
          fixedToBytes};
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(ConvolveKernels, convolveKernels, makeConvolveKernels)
}  // namespace texelkit
#endif
