#include "simd/resample.h"

#include <algorithm>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/resample.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <size_t kVectors, class W>
HWY_INLINE void combineRowsAt(const W* const* rows, const W* weights, int taps, W* to, size_t at,
                              bool accumulate) {
  const hn::ScalableTag<W> d;
  constexpr size_t kStep = kLanes<decltype(d)>;
  hn::Vec<decltype(d)> sums[kVectors];
  for (size_t v = 0; v < kVectors; ++v)
    sums[v] = accumulate ? hn::LoadU(d, to + at + v * kStep) : hn::Zero(d);
  for (int t = 0; t < taps; ++t) {
    const auto weight = hn::Set(d, weights[t]);
    for (size_t v = 0; v < kVectors; ++v)
      sums[v] = hn::MulAdd(hn::LoadU(d, rows[t] + at + v * kStep), weight, sums[v]);
  }
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], d, to + at + v * kStep);
}

template <class W>
void combineRows(const W* const* rows, const W* weights, int taps, W* to, size_t count, bool accumulate,
                 UpcomingRows upcoming) {
  constexpr size_t kStep = kLanes<hn::ScalableTag<W>>;
  size_t i = 0;
  for (; i + 8 * kStep <= count; i += 8 * kStep) {
    upcoming.prefetch(i, 8 * kStep);
    combineRowsAt<8>(rows, weights, taps, to, i, accumulate);
  }
  for (; i < count; i += kStep) combineRowsAt<1>(rows, weights, taps, to, i, accumulate);
}

using ByteTag = hn::CappedTag<uint8_t, 32>;

template <size_t kVectors>
HWY_INLINE void combineByteRowsAt(const uint8_t* const* rows, const int16_t* weights, int taps, float scale,
                                  float* to, size_t at, bool accumulate) {
  const ByteTag d8;
  const hn::Repartition<int16_t, ByteTag> d16;
  const hn::Repartition<int32_t, ByteTag> d32;
  const hn::Repartition<float, ByteTag> df;
  using Sum = hn::Vec<decltype(d32)>;
  const auto zero = hn::Zero(d8);

  Sum sums[kVectors][4];
  for (auto& four : sums) four[0] = four[1] = four[2] = four[3] = hn::Zero(d32);
  for (int t = 0; t < taps; t += 2) {
    int32_t bothWeights;
    std::memcpy(&bothWeights, weights + t, sizeof bothWeights);
    const auto pair = hn::BitCast(d16, hn::Set(d32, bothWeights));
    const auto add = [&](Sum& sum, auto widened) HWY_ATTR {
      sum = hn::Add(sum, hn::WidenMulPairwiseAdd(d32, hn::BitCast(d16, widened), pair));
    };
    for (size_t v = 0; v < kVectors; ++v) {
      const auto a = hn::LoadU(d8, rows[t] + at + v * hn::Lanes(d8));
      const auto b = hn::LoadU(d8, rows[t + 1] + at + v * hn::Lanes(d8));
      const auto lower = hn::InterleaveLower(d8, a, b);
      const auto upper = hn::InterleaveUpper(d8, a, b);
      add(sums[v][0], hn::InterleaveLower(d8, lower, zero));
      add(sums[v][1], hn::InterleaveUpper(d8, lower, zero));
      add(sums[v][2], hn::InterleaveLower(d8, upper, zero));
      add(sums[v][3], hn::InterleaveUpper(d8, upper, zero));
    }
  }

  to += at;
  const auto store = [&](Sum sum) HWY_ATTR {
    const auto value = hn::Mul(hn::ConvertTo(df, sum), hn::Set(df, scale));
    hn::StoreU(accumulate ? hn::Add(value, hn::LoadU(df, to)) : value, df, to);
    to += hn::Lanes(df);
  };
  for (const auto& four : sums) {
    if constexpr (kLanes<ByteTag> == 32) {
      // Interleaving works within each half of a vector.
      store(hn::ConcatLowerLower(d32, four[1], four[0]));
      store(hn::ConcatLowerLower(d32, four[3], four[2]));
      store(hn::ConcatUpperUpper(d32, four[1], four[0]));
      store(hn::ConcatUpperUpper(d32, four[3], four[2]));
    } else {
      for (const Sum& sum : four) store(sum);
    }
  }
}

void combineByteRows(const uint8_t* const* rows, const int16_t* weights, int taps, float scale, float* to,
                     size_t count, bool accumulate, UpcomingRows upcoming) {
  constexpr size_t kStep = kLanes<ByteTag>;
  size_t i = 0;
  for (; i + 2 * kStep <= count; i += 2 * kStep) {
    for (int r = 0; r < upcoming.count; ++r) prefetch(upcoming.first + r * upcoming.stride + i);
    combineByteRowsAt<2>(rows, weights, taps, scale, to, i, accumulate);
  }
  for (; i < count; i += kStep) combineByteRowsAt<1>(rows, weights, taps, scale, to, i, accumulate);
}

// Up to 256 bits: one group of floats.
template <class W>
using GroupTag = hn::CappedTag<W, 32 / sizeof(W)>;

// Transposes as many rows as a vector has lanes, by as many columns as 128 bits hold.
template <class W>
HWY_INLINE void transposeTile(const W* from, size_t fromStride, W* to, size_t toStride) {
  const GroupTag<W> d;
  const hn::Full128<W> block;
  const auto row = [&](size_t r) HWY_ATTR {
    const auto first = hn::LoadU(block, from + r * fromStride);
    if constexpr (kLanes<decltype(d)> == kLanes<decltype(block)>) {
      return first;
    } else {
      return hn::Combine(d, hn::LoadU(block, from + (r + hn::Lanes(block)) * fromStride), first);
    }
  };
  if constexpr (std::is_same_v<W, double>) {
    const auto a = row(0), b = row(1);
    hn::StoreU(hn::InterleaveLower(d, a, b), d, to);
    hn::StoreU(hn::InterleaveUpper(d, a, b), d, to + toStride);
  } else {
    const auto a = row(0), b = row(1), c = row(2), e = row(3);
    const auto acLow = hn::InterleaveLower(d, a, c), acHigh = hn::InterleaveUpper(d, a, c);
    const auto beLow = hn::InterleaveLower(d, b, e), beHigh = hn::InterleaveUpper(d, b, e);
    hn::StoreU(hn::InterleaveLower(d, acLow, beLow), d, to);
    hn::StoreU(hn::InterleaveUpper(d, acLow, beLow), d, to + toStride);
    hn::StoreU(hn::InterleaveLower(d, acHigh, beHigh), d, to + 2 * toStride);
    hn::StoreU(hn::InterleaveUpper(d, acHigh, beHigh), d, to + 3 * toStride);
  }
}

template <class W>
void transpose(const W* from, size_t fromStride, size_t rows, size_t columns, W* to, size_t toStride) {
  for (size_t top = 0; top < rows; top += kGroupRows) {
    for (size_t left = 0; left < columns; left += kGroupRows) {
      for (size_t r = 0; r < kGroupRows; r += kLanes<GroupTag<W>>) {
        for (size_t c = 0; c < kGroupRows; c += 16 / sizeof(W)) {
          transposeTile(from + (top + r) * fromStride + left + c, fromStride,
                        to + (left + c) * toStride + top + r, toStride);
        }
      }
    }
  }
}

template <size_t kVectors, class W>
HWY_INLINE void combineVectors(const W* from, size_t pixelStride, const W* weights, int taps, W* to) {
  const GroupTag<W> d;
  constexpr size_t kStep = kLanes<decltype(d)>;
  hn::Vec<decltype(d)> sums[kVectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (int t = 0; t < taps; ++t, from += pixelStride) {
    const auto weight = hn::Set(d, weights[t]);
    for (size_t v = 0; v < kVectors; ++v)
      sums[v] = hn::MulAdd(hn::LoadU(d, from + v * kStep), weight, sums[v]);
  }
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], d, to + v * kStep);
}

// Takes kVectors of each pixel's vectors at a time.
template <size_t kVectors, class W>
void combineColumnsBy(const W* from, int origin, int channels, const TapRange* ranges, const W* weights,
                      size_t weightStride, int pixels, W* to) {
  const size_t pixelStride = static_cast<size_t>(channels) * kGroupRows;
  for (int i = 0; i < pixels; ++i, weights += weightStride, to += pixelStride) {
    const W* first = from + static_cast<size_t>(ranges[i].first - origin) * pixelStride;
    for (size_t at = 0; at < pixelStride; at += kVectors * kLanes<GroupTag<W>>) {
      combineVectors<kVectors>(first + at, pixelStride, weights, ranges[i].count, to + at);
    }
  }
}

template <class W>
void combineColumns(const W* from, int origin, int channels, const TapRange* ranges, const W* weights,
                    size_t weightStride, int pixels, W* to) {
  const size_t vectors = channels * kGroupRows / kLanes<GroupTag<W>>;
  const auto combine = vectors % 8 == 0   ? combineColumnsBy<8, W>
                       : vectors % 4 == 0 ? combineColumnsBy<4, W>
                       : vectors % 3 == 0 ? combineColumnsBy<3, W>
                       : vectors % 2 == 0 ? combineColumnsBy<2, W>
                                          : combineColumnsBy<1, W>;
  combine(from, origin, channels, ranges, weights, weightStride, pixels, to);
}

template <class W>
ResampleKernelsOf<W> makeKernelsOf() {
  return {combineRows<W>, transpose<W>, combineColumns<W>};
}

ResampleKernels makeResampleKernels() {
  return {makeKernelsOf<float>(), makeKernelsOf<double>(), combineByteRows};
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(ResampleKernels, resampleKernels, makeResampleKernels)
}  // namespace texelkit
#endif
