#include "simd/rows.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/rows.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <class T, class W>
void load(const uint8_t* from, W* to, size_t count, int64_t lowest, W divisor) {
  const hn::ScalableTag<W> d;
  constexpr size_t kStep = kLanes<decltype(d)>;
  const auto codes = [=](const T* in) HWY_ATTR {
    const auto v = loadWidened(d, in);
    return std::is_integral_v<T> && std::is_signed_v<T> ? hn::Max(v, hn::Set(d, static_cast<W>(lowest))) : v;
  };
  const auto* stored = reinterpret_cast<const T*>(from);
  if (!std::is_integral_v<T> || divisor == 1) {
    mapArray<kStep>(stored, to, count, [=](const T* in, W* out) HWY_ATTR { hn::StoreU(codes(in), d, out); });
  } else {
    mapArray<kStep>(stored, to, count, [=](const T* in, W* out) HWY_ATTR {
      hn::StoreU(hn::Div(codes(in), hn::Set(d, divisor)), d, out);
    });
  }
}

template <class T, class W>
void store(const W* from, uint8_t* to, size_t count, int64_t lowest, W factor) {
  const hn::ScalableTag<W> d;
  mapArray<kLanes<decltype(d)>>(from, reinterpret_cast<T*>(to), count, [=](const W* in, T* out) HWY_ATTR {
    if constexpr (std::is_integral_v<T>) {
      storeIntegers(d, hn::LoadU(d, in), factor, static_cast<W>(lowest), out);
    } else {
      storeFloats(d, hn::LoadU(d, in), out);
    }
  });
}

template <class T>
void load64(const uint8_t* from, double* to, size_t count, int64_t, double divisor) {
  for (size_t i = 0; i < count; ++i) {
    T code;
    std::memcpy(&code, from + i * sizeof(T), sizeof(T));
    to[i] = static_cast<double>(code) / divisor;
  }
}

template <class T>
void store64(const double* from, uint8_t* to, size_t count, int64_t lowest, double factor) {
  using Limits = std::numeric_limits<T>;
  for (size_t i = 0; i < count; ++i) {
    const double value = std::nearbyint(from[i] * factor);
    T code = 0;
    if (value >= static_cast<double>(Limits::max())) {
      code = Limits::max();
    } else if (value <= static_cast<double>(Limits::min())) {
      code = static_cast<T>(lowest);
    } else if (!std::isnan(value)) {
      code = static_cast<T>(value);
    }
    std::memcpy(to + i * sizeof(T), &code, sizeof(T));
  }
}

template <class W>
void toLum(const W* rgba, W* out, size_t pixels, bool withAlpha, bool mean) {
  const hn::ScalableTag<W> d;
  const auto three = hn::Set(d, 3);
  const auto quarter = hn::Set(d, 0.25);
  for (size_t i = 0; i < pixels; i += hn::Lanes(d)) {
    hn::Vec<decltype(d)> r, g, b, a;
    hn::LoadInterleaved4(d, rgba + 4 * i, r, g, b, a);
    auto lum = hn::Add(hn::Add(r, g), b);
    if (!mean) {
      a = hn::Mul(a, three);
    } else {
      const auto overflowed = hn::IsInf(lum);
      lum = hn::Div(lum, three);
      if (!hn::AllFalse(d, overflowed)) {
        const auto quarters = hn::Add(hn::Add(hn::Mul(r, quarter), hn::Mul(g, quarter)), hn::Mul(b, quarter));
        lum = hn::IfThenElse(overflowed, hn::Div(quarters, hn::Set(d, 0.75)), lum);
      }
      // A grey keeps its value exactly.
      lum = hn::IfThenElse(hn::And(hn::Eq(r, g), hn::Eq(g, b)), r, lum);
    }
    if (withAlpha) {
      hn::StoreInterleaved2(lum, a, d, out + 2 * i);
    } else {
      hn::StoreU(lum, d, out + i);
    }
  }
}

template <class W>
void divide(W* values, size_t count, W divisor) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::StoreU(hn::Div(hn::LoadU(d, values + i), hn::Set(d, divisor)), d, values + i);
  }
}

void shuffle(const ByteShuffle& plan, const uint8_t* from, uint8_t* to, size_t pixels) {
  const size_t inBytes = plan.inBytes;
  const size_t outBytes = plan.outBytes;
  size_t done = 0;
  if (const size_t step = 16 / std::max(inBytes, outBytes); step > 0) {
    const hn::Full128<uint8_t> d;
    const auto source = hn::LoadU(d, plan.source.data());
    const auto constant = hn::LoadU(d, plan.constant.data());
    const size_t reach = (15 + std::min(inBytes, outBytes)) / std::min(inBytes, outBytes);
    HWY_UNROLL(4)
    for (; done + reach <= pixels; done += step) {
      const auto moved = hn::TableLookupBytesOr0(hn::LoadU(d, from + done * inBytes), source);
      hn::StoreU(hn::Or(moved, constant), d, to + done * outBytes);
    }
  }
  for (; done < pixels; ++done) {
    for (size_t i = 0; i < outBytes; ++i) {
      const uint8_t source = plan.source[i];
      to[done * outBytes + i] =
          source == ByteShuffle::kConstant ? plan.constant[i] : from[done * inBytes + source];
    }
  }
}

template <class T, class W>
void add(RowKernelsOf<W>& kernels, Storage storage) {
  kernels.load[static_cast<size_t>(storage)] = load<T, W>;
  kernels.store[static_cast<size_t>(storage)] = store<T, W>;
}

template <class W>
RowKernelsOf<W> makeKernelsOf() {
  RowKernelsOf<W> kernels{.toLum = toLum<W>, .divide = divide<W>};
  add<uint8_t>(kernels, Storage::U8);
  add<int8_t>(kernels, Storage::I8);
  add<uint16_t>(kernels, Storage::U16);
  add<int16_t>(kernels, Storage::I16);
  add<Half>(kernels, Storage::F16);
  add<float>(kernels, Storage::F32);
  if constexpr (std::is_same_v<W, double>) {
    add<uint32_t>(kernels, Storage::U32);
    add<int32_t>(kernels, Storage::I32);
    add<double>(kernels, Storage::F64);
    kernels.load[static_cast<size_t>(Storage::U64)] = load64<uint64_t>;
    kernels.load[static_cast<size_t>(Storage::I64)] = load64<int64_t>;
    kernels.store[static_cast<size_t>(Storage::U64)] = store64<uint64_t>;
    kernels.store[static_cast<size_t>(Storage::I64)] = store64<int64_t>;
  }
  return kernels;
}

RowKernels makeRowKernels() { return {makeKernelsOf<float>(), makeKernelsOf<double>(), shuffle}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(RowKernels, rowKernels, makeRowKernels)
}  // namespace texelkit
#endif
