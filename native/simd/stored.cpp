#include "simd/stored.h"

#include <algorithm>
#include <bit>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/stored.cpp"
#include <hwy/foreach_target.h>

#include "core/prefetch.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

constexpr size_t kPatternBytes = PixelPattern::kBytes;

void fill(const PixelPattern& pattern, uint8_t* to, size_t bytes) {
  const hn::ScalableTag<uint8_t> d;
  size_t done = 0;
  for (; done + kPatternBytes <= bytes; done += kPatternBytes) {
    for (size_t i = 0; i < kPatternBytes; i += hn::Lanes(d)) {
      hn::StoreU(hn::Load(d, pattern.bytes.data() + i), d, to + done + i);
    }
  }
  std::memcpy(to + done, pattern.bytes.data(), bytes - done);
}

void swap(uint8_t* a, uint8_t* b, size_t bytes) {
  const hn::ScalableTag<uint8_t> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= bytes; i += hn::Lanes(d)) {
    const auto first = hn::LoadU(d, a + i);
    hn::StoreU(hn::LoadU(d, b + i), d, a + i);
    hn::StoreU(first, d, b + i);
  }
  std::swap_ranges(a + i, a + bytes, b + i);
}

void reverse(const uint8_t* from, uint8_t* to, size_t pixels, size_t pixelBytes) {
  const size_t bytes = pixels * pixelBytes;
  size_t done = 0;
  if (pixelBytes <= 16 && bytes >= 64) {
    const hn::Full128<uint8_t> d;
    const size_t step = 16 / pixelBytes * pixelBytes;
    alignas(16) uint8_t order[16] = {};
    for (size_t pixel = 0; pixel < step; pixel += pixelBytes) {
      for (size_t i = 0; i < pixelBytes; ++i)
        order[pixel + i] = static_cast<uint8_t>(16 - pixel - pixelBytes + i);
    }
    const auto indices = hn::Load(d, order);
    for (; done + 16 <= bytes; done += step) {
      hn::StoreU(hn::TableLookupBytes(hn::LoadU(d, from + bytes - done - 16), indices), d, to + done);
    }
  }
  for (; done < bytes; done += pixelBytes)
    std::memcpy(to + done, from + bytes - done - pixelBytes, pixelBytes);
}

template <class T>
void interleaveAs(int channels, const uint8_t* const* from, uint8_t* to, size_t pixels) {
  const hn::ScalableTag<T> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= pixels; i += hn::Lanes(d)) {
    const auto channel = [&](int c)
                             HWY_ATTR { return hn::LoadU(d, reinterpret_cast<const T*>(from[c]) + i); };
    T* out = reinterpret_cast<T*>(to) + i * channels;
    if (channels == 1) hn::StoreU(channel(0), d, out);
    if (channels == 2) hn::StoreInterleaved2(channel(0), channel(1), d, out);
    if (channels == 3) hn::StoreInterleaved3(channel(0), channel(1), channel(2), d, out);
    if (channels == 4) hn::StoreInterleaved4(channel(0), channel(1), channel(2), channel(3), d, out);
  }
  for (; i < pixels; ++i) {
    for (int c = 0; c < channels; ++c)
      std::memcpy(to + (i * channels + c) * sizeof(T), from[c] + i * sizeof(T), sizeof(T));
  }
}

void interleave(PixelFormat format, const uint8_t* const* channels, uint8_t* to, size_t pixels) {
  constexpr std::array kBySize{interleaveAs<uint8_t>, interleaveAs<uint16_t>, interleaveAs<uint32_t>,
                               interleaveAs<uint64_t>};
  kBySize[std::countr_zero(format.componentBytes())](format.channels(), channels, to, pixels);
}

template <class T>
void deinterleaveAs(int channels, const uint8_t* from, uint8_t* const* to, size_t pixels) {
  const hn::ScalableTag<T> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= pixels; i += hn::Lanes(d)) {
    const T* in = reinterpret_cast<const T*>(from) + i * channels;
    hn::Vec<decltype(d)> v[4] = {hn::LoadU(d, in), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    if (channels == 2) hn::LoadInterleaved2(d, in, v[0], v[1]);
    if (channels == 3) hn::LoadInterleaved3(d, in, v[0], v[1], v[2]);
    if (channels == 4) hn::LoadInterleaved4(d, in, v[0], v[1], v[2], v[3]);
    for (int c = 0; c < 4; ++c) {
      if (c < channels) hn::StoreU(v[c], d, reinterpret_cast<T*>(to[c]) + i);
    }
  }
  for (; i < pixels; ++i) {
    for (int c = 0; c < channels; ++c)
      std::memcpy(to[c] + i * sizeof(T), from + (i * channels + c) * sizeof(T), sizeof(T));
  }
}

void deinterleave(PixelFormat format, const uint8_t* from, uint8_t* const* channels, size_t pixels) {
  constexpr std::array kBySize{deinterleaveAs<uint8_t>, deinterleaveAs<uint16_t>, deinterleaveAs<uint32_t>,
                               deinterleaveAs<uint64_t>};
  kBySize[std::countr_zero(format.componentBytes())](format.channels(), from, channels, pixels);
}

void stream(const uint8_t* from, uint8_t* to, size_t bytes) {
  const hn::ScalableTag<uint8_t> d;

  size_t done = std::min(bytes, (0 - reinterpret_cast<uintptr_t>(to)) % kCacheLine);
  std::memcpy(to, from, done);
  for (; done + kCacheLine <= bytes; done += kCacheLine) {
    for (size_t i = done; i < done + kCacheLine; i += hn::Lanes(d))
      hn::Stream(hn::LoadU(d, from + i), d, to + i);
  }
  std::memcpy(to + done, from + done, bytes - done);
}

// Calls `action` with a value of the type that stores a component.
template <class Action>
HWY_INLINE void withStorage(Storage storage, const Action& action) {
  switch (storage) {
    case Storage::U8:
      return action(uint8_t{});
    case Storage::I8:
      return action(int8_t{});
    case Storage::U16:
      return action(uint16_t{});
    case Storage::I16:
      return action(int16_t{});
    case Storage::U32:
      return action(uint32_t{});
    case Storage::I32:
      return action(int32_t{});
    case Storage::U64:
      return action(uint64_t{});
    case Storage::I64:
      return action(int64_t{});
    case Storage::F16:
      return action(Half{});
    case Storage::F32:
      return action(float{});
    case Storage::F64:
      return action(double{});
  }
}

// Halves are worked on as floats.
template <class T>
using LaneOf = std::conditional_t<std::is_same_v<T, Half>, float, T>;

template <class T>
void invertAs(const TypeInfo& type, const PixelPattern& selected, const uint8_t* from, uint8_t* to,
              size_t bytes) {
  const hn::ScalableTag<LaneOf<T>> d;
  const hn::Rebind<hwy::MakeUnsigned<T>, decltype(d)> bits;
  using Bits = hn::TFromD<decltype(bits)>;
  const auto one = hn::Set(d, static_cast<LaneOf<T>>(type.unitCode()));
  const auto lowest = hn::Set(d, static_cast<LaneOf<T>>(type.minCode()));

  const auto invertPattern = [&](const uint8_t* in, uint8_t* out) HWY_ATTR {
    for (size_t i = 0; i < kPatternBytes; i += hn::Lanes(d) * sizeof(T)) {
      const auto value = loadWidened(d, reinterpret_cast<const T*>(in + i));
      T inverted[kLanes<decltype(d)>];
      if constexpr (std::is_integral_v<T>) {
        hn::StoreU(hn::SaturatedSub(one, hn::Max(value, lowest)), d, inverted);
      } else {
        storeFloats(d, hn::Sub(one, value), inverted);
      }
      const auto loadBits = [&](const void* at)
                                HWY_ATTR { return hn::LoadU(bits, static_cast<const Bits*>(at)); };
      hn::StoreU(hn::BitwiseIfThenElse(loadBits(&selected.bytes[i]), loadBits(inverted), loadBits(in + i)),
                 bits, reinterpret_cast<Bits*>(out + i));
    }
  };
  size_t done = 0;
  for (; done + kPatternBytes <= bytes; done += kPatternBytes) invertPattern(from + done, to + done);
  if (done == bytes) return;
  alignas(64) uint8_t tail[kPatternBytes] = {};
  std::memcpy(tail, from + done, bytes - done);
  invertPattern(tail, tail);
  std::memcpy(to + done, tail, bytes - done);
}

void invert(ComponentType type, const PixelPattern& selected, const uint8_t* from, uint8_t* to,
            size_t bytes) {
  withStorage(info(type).storage,
              [&]<class T>(T) HWY_ATTR { invertAs<T>(info(type), selected, from, to, bytes); });
}

template <class T>
void extendRangeAs(int channels, const uint8_t* from, size_t bytes, double* min, double* max) {
  using Lane = LaneOf<T>;
  using Limits = std::numeric_limits<Lane>;
  const hn::ScalableTag<Lane> d;
  constexpr size_t kValues = kPatternBytes / sizeof(T);
  alignas(64) Lane low[kValues];
  alignas(64) Lane high[kValues];
  std::fill_n(low, kValues, Limits::has_infinity ? Limits::infinity() : Limits::max());
  std::fill_n(high, kValues, Limits::has_infinity ? -Limits::infinity() : Limits::min());

  const auto visit = [&](const uint8_t* in) HWY_ATTR {
    for (size_t i = 0; i < kValues; i += hn::Lanes(d)) {
      const auto value = loadWidened(d, reinterpret_cast<const T*>(in) + i);
      const auto lowSoFar = hn::Load(d, low + i);
      const auto highSoFar = hn::Load(d, high + i);
      if constexpr (std::is_integral_v<T>) {
        hn::Store(hn::Min(value, lowSoFar), d, low + i);
        hn::Store(hn::Max(value, highSoFar), d, high + i);
      } else {
        // Min and Max treat NaN differently on each processor.
        hn::Store(hn::IfThenElse(hn::Lt(value, lowSoFar), value, lowSoFar), d, low + i);
        hn::Store(hn::IfThenElse(hn::Gt(value, highSoFar), value, highSoFar), d, high + i);
      }
    }
  };
  size_t done = 0;
  for (; done + kPatternBytes <= bytes; done += kPatternBytes) visit(from + done);
  // The first pixel pads the tail, since seeing it again changes nothing.
  PixelPattern tail(from, channels * sizeof(T));
  std::memcpy(tail.bytes.data(), from + done, bytes - done);
  visit(tail.bytes.data());

  for (size_t i = 0; i < kValues; ++i) {
    min[i % channels] = std::min(min[i % channels], static_cast<double>(low[i]));
    max[i % channels] = std::max(max[i % channels], static_cast<double>(high[i]));
  }
}

void extendRange(PixelFormat format, const uint8_t* from, size_t bytes, double* min, double* max) {
  withStorage(info(format.type).storage,
              [&]<class T>(T) HWY_ATTR { extendRangeAs<T>(format.channels(), from, bytes, min, max); });
}

StoredKernels makeStoredKernels() {
  return {fill, swap, reverse, interleave, deinterleave, stream, invert, extendRange};
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(StoredKernels, storedKernels, makeStoredKernels)
}  // namespace texelkit
#endif
