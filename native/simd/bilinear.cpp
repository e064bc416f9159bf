#include "simd/bilinear.h"

#include <array>
#include <utility>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/bilinear.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

// Calls `visit(i, x, y)` with the positions of a vector of pixels from i on. Lanes beyond the row repeat its
// last pixel, so that they too lie in the patch.
template <class D, class Visit>
HWY_INLINE void forEachPosition(D d, const PatchMap& map, int row, int pixels, const Visit& visit) {
  using W = hn::TFromD<D>;
  const auto start = [&](const TilePlane& plane)
                         HWY_ATTR { return hn::Set(d, static_cast<W>(plane.start + row * plane.perRow)); };
  const auto step = [&](const TilePlane& plane)
                        HWY_ATTR { return hn::Set(d, static_cast<W>(plane.perColumn)); };
  const auto x0 = start(map.x), dx = step(map.x), y0 = start(map.y), dy = step(map.y), w0 = start(map.w),
             dw = step(map.w);
  const bool perspective = map.w.perColumn != 0 || map.w.perRow != 0;
  auto column = hn::Iota(d, 0);
  // As many as the widest step of interpolateBytes reads.
  for (int i = 0; i < (pixels + 15) / 16 * 16;
       i += hn::Lanes(d), column = hn::Add(column, hn::Set(d, kLanes<D>))) {
    const auto inRow = hn::Min(column, hn::Set(d, static_cast<W>(pixels - 1)));
    auto x = hn::MulAdd(inRow, dx, x0);
    auto y = hn::MulAdd(inRow, dy, y0);
    if (perspective) {
      const auto w = hn::MulAdd(inRow, dw, w0);
      x = hn::Div(x, w);
      y = hn::Div(y, w);
    }
    visit(i, x, y);
  }
}

// Adding this to a float position rounds it to 2^-14 pixels, and leaves it in the lowest bits as fixed point.
// A position that is whole, but for rounding errors, becomes whole.
constexpr float kFixedPoint = 512;
constexpr int kFractionBits = 14;

template <class W>
void locate(const PatchMap& map, int row, int pixels, BilinearTaps<W>& taps) {
  const hn::ScalableTag<W> d;
  const hn::Rebind<int32_t, decltype(d)> di;
  const auto stride = hn::Set(d, static_cast<W>(map.stride));
  const auto channels = hn::Set(d, static_cast<W>(map.channels));
  forEachPosition(d, map, row, pixels, [&](int i, auto x, auto y) HWY_ATTR {
    if constexpr (std::is_same_v<W, float>) {
      x = hn::Sub(hn::Add(x, hn::Set(d, kFixedPoint)), hn::Set(d, kFixedPoint));
      y = hn::Sub(hn::Add(y, hn::Set(d, kFixedPoint)), hn::Set(d, kFixedPoint));
    }
    const auto left = hn::Floor(x);
    const auto top = hn::Floor(y);
    const auto offset = hn::MulAdd(top, stride, hn::Mul(left, channels));
    if constexpr (std::is_same_v<W, float>) {
      hn::Store(hn::ConvertInRangeTo(di, offset), di, taps.offset + i);
    } else {
      hn::Store(hn::DemoteInRangeTo(di, offset), di, taps.offset + i);
    }
    hn::Store(hn::Sub(x, left), d, taps.right + i);
    hn::Store(hn::Sub(y, top), d, taps.down + i);
  });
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

// One channel would leave most lanes idle, so this takes a pixel to a lane. Returns how many it has done.
template <bool kCareful, class W>
int interpolateGrey(const W* patch, int stride, const BilinearTaps<W>& taps, int pixels, W* to) {
  const hn::Full128<W> d;
  constexpr int kStep = kLanes<decltype(d)>;
  const auto pairs = [&](const W* row, int i) HWY_ATTR {
    if constexpr (kStep == 2) {
      return hn::LoadU(d, row + taps.offset[i]);
    } else {
      const hn::Half<decltype(d)> half;
      return hn::Combine(d, hn::LoadU(half, row + taps.offset[i + 1]), hn::LoadU(half, row + taps.offset[i]));
    }
  };
  int i = 0;
  for (; i + kStep <= pixels; i += kStep) {
    const auto down = hn::Load(d, taps.down + i);
    const auto columns = [&](int at, auto fractions) HWY_ATTR {
      return lerp<kCareful>(d, pairs(patch, at), pairs(patch + stride, at), fractions);
    };
    const auto first = columns(i, hn::InterleaveLower(d, down, down));
    const auto second = columns(i + kStep / 2, hn::InterleaveUpper(d, down, down));
    hn::StoreU(lerp<kCareful>(d, hn::ConcatEven(d, second, first), hn::ConcatOdd(d, second, first),
                              hn::Load(d, taps.right + i)),
               d, to + i);
  }
  return i;
}

template <bool kCareful, class W>
void interpolateAs(const W* patch, int stride, int anyChannels, const BilinearTaps<W>& taps, int pixels,
                   W* to) {
  const PixelTag<W> d;
  const int first = anyChannels == 1 ? interpolateGrey<kCareful>(patch, stride, taps, pixels, to) : 0;
  withChannels(anyChannels, [&](auto channels) HWY_ATTR {
    const W* const below = patch + stride;
    for (int i = first; i < pixels; ++i) {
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

// Fractions are times 2^15, with room to read a vector from any of them.
struct ByteTaps {
  static constexpr int kCapacity = BilinearTaps<float>::kCapacity;
  alignas(64) int32_t offset[kCapacity];
  alignas(64) int16_t right[kCapacity + 8];
  alignas(64) int16_t down[kCapacity + 8];
};

void locateBytes(const PatchMap& map, int row, int pixels, ByteTaps& taps) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const hn::Rebind<int16_t, decltype(d)> narrow;
  const hn::Repartition<int16_t, decltype(d)> d16;
  const auto steps = hn::BitCast(d16, hn::Set(di, map.channels | map.stride << 16));
  forEachPosition(d, map, row, pixels, [&](int i, auto x, auto y) HWY_ATTR {
    const auto fixedX = hn::BitCast(di, hn::Add(x, hn::Set(d, kFixedPoint)));
    const auto fixedY = hn::BitCast(di, hn::Add(y, hn::Set(d, kFixedPoint)));
    const auto whole = hn::OddEven(hn::BitCast(d16, hn::ShiftLeft<16 - kFractionBits>(fixedY)),
                                   hn::BitCast(d16, hn::ShiftRight<kFractionBits>(fixedX)));
    hn::Store(hn::WidenMulPairwiseAdd(di, hn::And(whole, hn::Set(d16, 511)), steps), di, taps.offset + i);
    const auto fraction = [&](auto fixed)
                              HWY_ATTR { return hn::And(fixed, hn::Set(di, (1 << kFractionBits) - 1)); };
    const auto both =
        hn::ShiftLeft<15 - kFractionBits>(hn::OrderedDemote2To(d16, fraction(fixedX), fraction(fixedY)));
    hn::StoreU(hn::LowerHalf(narrow, both), narrow, taps.right + i);
    hn::StoreU(hn::UpperHalf(narrow, both), narrow, taps.down + i);
  });
}

// Both of a pixel's neighbours in a row are in one read: eight bytes, or two for one channel. 128 bits hold
// kPixels pixels of kSlots 16-bit values, with six fractional bits.
template <int kChannels>
void interpolateBytes(const uint8_t* patch, int stride, const ByteTaps& taps, int pixels, uint8_t* to) {
  constexpr int kSlots = kChannels == 3 ? 4 : kChannels;
  constexpr int kPixels = 8 / kSlots;
  using Read = hwy::UnsignedFromSize<2 * kSlots>;
  const hn::CappedTag<int16_t, 16> d;
  const hn::Repartition<uint8_t, decltype(d)> d8;
  const hn::Repartition<Read, decltype(d)> reads;
  constexpr int kBlocks = kLanes<decltype(d)> / 8;

  const auto table = [&](const auto& byteAt) HWY_ATTR {
    alignas(32) uint8_t bytes[16 * kBlocks];
    for (int i = 0; i < 16 * kBlocks; ++i)
      bytes[i] = static_cast<uint8_t>(byteAt(i % 16 / 2 / kSlots, i / 2 % kSlots, i % 2, i / 16));
    return hn::Load(d8, bytes);
  };
  const auto sideBySide =
      table([](int pixel, int slot, int side, int) { return 2 * kSlots * pixel + slot + side * kChannels; });
  const auto spread =
      table([](int pixel, int, int byte, int block) { return 2 * (block * kPixels + pixel) + byte; });
  const auto read = [&](const uint8_t* from, const int32_t* offsets) HWY_ATTR {
    const auto one = [&](int n) HWY_ATTR {
      Read bytes;
      std::memcpy(&bytes, from + offsets[n], sizeof bytes);
      return bytes;
    };
    const hn::Full128<Read> block;
    const auto blockAt = [&]<size_t... kIndex>(int first, std::index_sequence<kIndex...>) HWY_ATTR {
      return hn::Dup128VecFromValues(block, one(first + kIndex)...);
    };
    if constexpr (kBlocks == 1) {
      return blockAt(0, std::make_index_sequence<kPixels>());
    } else if constexpr (kPixels == 2) {
      // Broadcasts and blends keep off the shuffle units.
      return hn::ConcatUpperLower(reads, hn::OddEven(hn::Set(reads, one(3)), hn::Set(reads, one(2))),
                                  hn::OddEven(hn::Set(reads, one(1)), hn::Set(reads, one(0))));
    } else {
      return hn::Combine(reads, blockAt(kPixels, std::make_index_sequence<kPixels>()),
                         blockAt(0, std::make_index_sequence<kPixels>()));
    }
  };
  const auto fraction = [&](const int16_t* from) HWY_ATTR {
    if constexpr (kSlots == 1) {
      return hn::LoadU(d, from);
    } else {
      return hn::BitCast(
          d, hn::TableLookupBytes(hn::LoadDup128(d8, reinterpret_cast<const uint8_t*>(from)), spread));
    }
  };
  const hn::Repartition<int8_t, decltype(d)> signed8;
  const auto leftOnly = hn::BitCast(signed8, hn::Set(d, 0x0040));       // 64, 0
  const auto rightLessLeft = hn::BitCast(signed8, hn::Set(d, 0x40c0));  // -64, 64

  for (int i = 0; i < pixels; i += kPixels * kBlocks) {
    const auto right = fraction(taps.right + i);
    const auto across = [&](const uint8_t* from) HWY_ATTR {
      auto pairs = hn::BitCast(d8, read(from, taps.offset + i));
      if constexpr (kChannels > 1) pairs = hn::TableLookupBytes(pairs, sideBySide);
      return hn::Add(hn::SatWidenMulPairwiseAdd(d, pairs, leftOnly),
                     hn::MulFixedPoint15(hn::SatWidenMulPairwiseAdd(d, pairs, rightLessLeft), right));
    };
    const auto upper = across(patch);
    const auto mixed =
        hn::Add(upper, hn::MulFixedPoint15(hn::Sub(across(patch + stride), upper), fraction(taps.down + i)));
    const hn::Rebind<uint8_t, decltype(d)> codes;
    auto result = hn::DemoteTo(codes, hn::MulFixedPoint15(mixed, hn::Set(d, 1 << (15 - 6))));
    if constexpr (kChannels == 3) {
      result = hn::TableLookupBytes(
          result, hn::Dup128VecFromValues(codes, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0));
    }
    hn::StoreU(result, codes, to + i * kChannels);
  }
}

void warpBytes(const uint8_t* patch, const PatchMap& map, int row, int pixels, uint8_t* to) {
  constexpr std::array kByChannels{interpolateBytes<1>, interpolateBytes<2>, interpolateBytes<3>,
                                   interpolateBytes<4>};
  ByteTaps taps;
  locateBytes(map, row, pixels, taps);
  kByChannels[map.channels - 1](patch, map.stride, taps, pixels, to);
}

BilinearKernels makeBilinearKernels() {
  return {{locate<float>, interpolate<float>}, {locate<double>, interpolate<double>}, warpBytes};
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(BilinearKernels, bilinearKernels, makeBilinearKernels)
}  // namespace texelkit
#endif
