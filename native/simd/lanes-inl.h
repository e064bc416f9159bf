// Vectors of stored components, widened to float or double lanes and narrowed again.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_SIMD_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_SIMD_LANES_INL_H_
#undef TEXELKIT_SIMD_LANES_INL_H_
#else
#define TEXELKIT_SIMD_LANES_INL_H_
#endif

#include <cfloat>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>

#include <hwy/highway.h>

#include "core/half.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Half = hwy::float16_t;

template <class D>
constexpr size_t kLanes = hn::MaxLanes(D());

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

// Runs `step(in, out)`, which turns kStep inputs into kStep outputs, over arrays that do not overlap,
// without touching memory beyond either.
template <size_t kStep, class In, class Out, class Step>
HWY_INLINE void mapArray(const In* in, Out* out, size_t count, const Step& step) {
  if (count >= kStep) {
    size_t i = 0;
    // The steps are so short that the loop's own instructions would show.
    for (; HWY_TARGET != HWY_SSE2 && i + 4 * kStep <= count; i += 4 * kStep) {
      for (size_t n = 0; n < 4 * kStep; n += kStep) step(in + i + n, out + i + n);
    }
    for (; i + kStep <= count; i += kStep) step(in + i, out + i);
    if (i < count) step(in + count - kStep, out + count - kStep);
  } else if (count > 0) {
    In paddedIn[kStep] = {};
    Out paddedOut[kStep];
    std::memcpy(static_cast<void*>(paddedIn), static_cast<const void*>(in), count * sizeof(In));
    step(paddedIn, paddedOut);
    std::memcpy(static_cast<void*>(out), static_cast<const void*>(paddedOut), count * sizeof(Out));
  }
}

// Exact for every type that the lanes can hold.
template <class D, class T>
HWY_INLINE hn::Vec<D> loadWidened(D d, const T* from) {
  using W = hn::TFromD<D>;
  // As bits, since reading a Half needs an aligned address.
  using Bits = std::conditional_t<std::is_same_v<T, Half>, uint16_t, T>;
  const auto stored =
      hn::BitCast(hn::Rebind<T, D>(), hn::LoadU(hn::Rebind<Bits, D>(), reinterpret_cast<const Bits*>(from)));
  if constexpr (std::is_same_v<T, W>) {
    return stored;
  } else if constexpr (std::is_same_v<T, Half>) {
    const hn::Rebind<float, D> df;
    auto single = hn::PromoteTo(df, stored);
#if HWY_TARGET == HWY_SSE2
    // Only the hardware conversion is sure to keep infinities and NaN.
    const hn::Rebind<uint32_t, D> du;
    const auto bits = hn::PromoteTo(du, hn::BitCast(hn::Rebind<uint16_t, D>(), stored));
    const auto special = hn::Eq(hn::And(bits, hn::Set(du, 0x7c00)), hn::Set(du, 0x7c00));
    const auto widened = hn::Or3(hn::ShiftLeft<16>(hn::And(bits, hn::Set(du, 0x8000))),
                                 hn::Set(du, 0x7f800000), hn::ShiftLeft<13>(bits));
    single = hn::IfThenElse(hn::RebindMask(df, special), hn::BitCast(df, widened), single);
#endif
    if constexpr (std::is_same_v<W, float>) {
      return single;
    } else {
      return hn::PromoteTo(d, single);
    }
  } else if constexpr (sizeof(T) == 4) {
    return hn::PromoteTo(d, stored);
  } else if constexpr (std::is_same_v<W, float>) {
    return hn::ConvertTo(d, hn::PromoteTo(hn::Rebind<int32_t, D>(), stored));
  } else {
    return hn::PromoteTo(d, hn::PromoteTo(hn::Rebind<int32_t, D>(), stored));
  }
}

// Processors disagree on the sign of a NaN that they make, and outputs must not.
template <class D, class V>
HWY_INLINE V withPlainNaN(D d, V v) {
  return hn::IfThenElse(hn::IsNaN(v), hn::Set(d, std::numeric_limits<hn::TFromD<D>>::quiet_NaN()), v);
}

template <class D, class V>
HWY_INLINE V clampFinite(D d, V v, hn::TFromD<D> limit) {
  const V magnitude = hn::Abs(v);
  const auto tooLarge = hn::And(hn::Gt(magnitude, hn::Set(d, limit)), hn::Lt(magnitude, hn::Inf(d)));
  return hn::IfThenElse(tooLarge, hn::CopySignToAbs(hn::Set(d, limit), v), v);
}

// Rounds once to a float type. Finite values stay finite.
template <class D, class T>
HWY_INLINE void storeFloats(D d, hn::Vec<D> v, T* to) {
  using W = hn::TFromD<D>;
  const hn::Rebind<T, D> dt;
  [[maybe_unused]] const auto storeHalves = [&](auto halves) HWY_ATTR {
    const hn::Rebind<uint16_t, D> bits;
    hn::StoreU(hn::BitCast(bits, halves), bits, reinterpret_cast<uint16_t*>(to));
  };
  if constexpr (std::is_same_v<T, W>) {
    hn::StoreU(withPlainNaN(d, v), d, to);
  } else if constexpr (std::is_same_v<T, float>) {
    hn::StoreU(withPlainNaN(dt, hn::DemoteTo(dt, clampFinite(d, v, FLT_MAX))), dt, to);
  } else if constexpr (HWY_TARGET == HWY_SSE2) {
    W values[kLanes<D>];
    hn::StoreU(v, d, values);
    for (size_t i = 0; i < kLanes<D>; ++i) {
      const uint16_t half = toHalf(values[i]);
      std::memcpy(static_cast<void*>(to + i), &half, sizeof half);
    }
  } else if constexpr (std::is_same_v<W, float>) {
    storeHalves(hn::DemoteTo(dt, withPlainNaN(d, clampFinite(d, v, kMaxHalf))));
  } else {
    // Rounding to odd on the way through float keeps the second rounding from adding to the first.
    const hn::RebindToUnsigned<D> du;
    const auto bits = hn::BitCast(du, clampFinite(d, v, kMaxHalf));
    const auto dropped = hn::Set(du, (uint64_t{1} << 29) - 1);
    const auto odd = hn::AndNot(dropped, hn::Or(bits, hn::Add(hn::And(bits, dropped), dropped)));
    const hn::Rebind<float, D> df;
    storeHalves(hn::DemoteTo(dt, withPlainNaN(df, hn::DemoteTo(df, hn::BitCast(d, odd)))));
  }
}

// Adding this rounds to an integer, ties to even, and leaves it in the lowest bits.
template <class W>
constexpr W kRounder = std::is_same_v<W, float> ? 0x1.8p23 : 0x1.8p52;

// v * factor + kRounder, rounded once even without fused multiply-add.
template <class D, class V>
HWY_INLINE V roundProduct(D d, V v, hn::TFromD<D> factor) {
  using W = hn::TFromD<D>;
#if HWY_NATIVE_FMA
  return hn::MulAdd(v, hn::Set(d, factor), hn::Set(d, kRounder<W>));
#else
  if (factor == 1) return hn::Add(v, hn::Set(d, kRounder<W>));
  W values[kLanes<D>];
  hn::StoreU(v, d, values);
  for (W& value : values) {
    if constexpr (std::is_same_v<W, float>) {
      // A product of floats is exact in a double.
      value = static_cast<W>((double{value} * factor + kRounder<double>)-kRounder<double>) + kRounder<W>;
    } else {
      value = std::fma(value, factor, kRounder<W>);
    }
  }
  return hn::LoadU(d, values);
#endif
}

// Stores v * factor, rounded once and clamped to [lowest, the type's maximum]. NaN becomes 0.
template <class D, class T>
HWY_INLINE void storeIntegers(D d, hn::Vec<D> v, hn::TFromD<D> factor, hn::TFromD<D> lowest, T* to) {
  using W = hn::TFromD<D>;
  if constexpr (std::is_signed_v<T>) {
    v = hn::Max(roundProduct(d, hn::IfThenZeroElse(hn::IsNaN(v), v), factor),
                hn::Set(d, kRounder<W> + lowest));
  } else {
    v = roundProduct(d, hn::IfThenElseZero(hn::Gt(v, hn::Zero(d)), v), factor);
  }
  v = hn::Min(v, hn::Set(d, kRounder<W> + std::numeric_limits<T>::max()));
  const hn::Rebind<std::make_unsigned_t<T>, D> narrow;
  hn::StoreU(hn::TruncateTo(narrow, hn::BitCast(hn::RebindToUnsigned<D>(), v)), narrow,
             reinterpret_cast<std::make_unsigned_t<T>*>(to));
}

}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
