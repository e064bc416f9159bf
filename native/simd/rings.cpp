#include "simd/rings.h"

#include <algorithm>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/rings.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

HWY_INLINE uint64_t selectInBlock(const uint8_t* sources, size_t count, uint8_t allowed) {
  const hn::ScalableTag<uint8_t> d;
  uint64_t selected = 0;
  for (size_t i = 0; i < kBlockPixels; i += hn::Lanes(d)) {
    const auto bits = hn::LoadU(d, sources + i);
    const auto within = hn::Eq(hn::And(bits, hn::Set(d, allowed)), bits);
    selected |= hn::BitsFromMask(d, hn::AndNot(hn::Eq(bits, hn::Zero(d)), within)) << i;
  }
  return count < kBlockPixels ? selected & ((uint64_t{1} << count) - 1) : selected;
}

uint64_t select(const uint8_t* sources, size_t count, uint8_t allowed) {
  return selectInBlock(sources, count, allowed);
}

uint64_t selectOthers(const uint8_t* sources, size_t count, uint8_t kinds) {
  uint64_t others = selectInBlock(sources, count, 0xff);
  for (const Side& side : kSides) {
    if (kinds & side.kind) others &= ~selectInBlock(sources, count, side.all());
  }
  return others;
}

HWY_INLINE uint8_t kindsIn(const uint8_t* sources, size_t count) {
  uint64_t junctions = selectInBlock(sources, count, 0xff);
  if (junctions == 0) return 0;
  uint8_t kinds = 0;
  for (const Side& side : kSides) {
    const uint64_t oneSided = selectInBlock(sources, count, side.all());
    if (oneSided != 0) kinds |= side.kind;
    junctions &= ~oneSided;
  }
  return junctions != 0 ? kinds | kJunction : kinds;
}

template <class Ring>
void ramp(int before, int after, Ring beyond, Ring* to, int count) {
  // Most runs are short, so this is left to the compiler.
  for (int i = 0; i < count; ++i)
    to[i] = static_cast<Ring>(std::min<int>(std::min(i - before, after - i), beyond));
}

template <class Ring>
void relax(const Ring* adjacent, Ring* row, size_t count) {
  const hn::ScalableTag<Ring> d;
  const auto relaxed = [&](size_t i) HWY_ATTR {
    const auto nearest = hn::Min(hn::Min(hn::LoadU(d, adjacent + i - 1), hn::LoadU(d, adjacent + i)),
                                 hn::LoadU(d, adjacent + i + 1));
    return hn::Min(hn::LoadU(d, row + i), hn::Add(nearest, hn::Set(d, 1)));
  };
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) hn::StoreU(relaxed(i), d, row + i);
  if (i < count) hn::StoreN(relaxed(i), d, row + i, count - i);
}

template <class Ring>
Ring findSources(const Ring* above, const Ring* row, const Ring* below, Ring beyond, size_t count,
                 uint8_t* sources, uint8_t* kinds) {
  const hn::ScalableTag<Ring> d;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  const Ring* const neighbours[8] = {above - 1, above,     above + 1, row - 1,
                                     row + 1,   below - 1, below,     below + 1};
  auto highest = hn::Zero(d);
  alignas(64) uint8_t block[kBlockPixels] = {};
  for (size_t first = 0; first < count; first += kBlockPixels) {
    const size_t length = std::min<size_t>(kBlockPixels, count - first);
    for (size_t i = 0; i < length; i += hn::Lanes(d)) {
      auto ring = hn::LoadU(d, row + first + i);
      ring =
          hn::IfThenElseZero(hn::AndNot(hn::Eq(ring, hn::Set(d, beyond)), hn::FirstN(d, length - i)), ring);
      highest = hn::Max(highest, ring);
      auto bits = hn::Zero(d);
      for (int n = 0; n < 8; ++n) {
        const auto nearer = hn::Lt(hn::LoadU(d, neighbours[n] + first + i), ring);
        bits = hn::Or(bits, hn::IfThenElseZero(nearer, hn::Set(d, static_cast<Ring>(1 << n))));
      }
      hn::StoreU(hn::TruncateTo(bytes, bits), bytes, block + i);
    }
    *kinds++ = kindsIn(block, length);
    if (length == kBlockPixels) {
      std::memcpy(sources + first, block, kBlockPixels);
    } else {
      std::memcpy(sources + first, block, length);
    }
  }
  return hn::ReduceMax(d, highest);
}

// The same arithmetic as meanOfRuns, so that a pixel's value does not depend on which of the two fills it.
template <class W>
void mean(const Side& side, const uint8_t* sources, Planes<W>& from, int channels, size_t count,
          Planes<W>& to) {
  const hn::ScalableTag<W> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  const auto eighth = hn::Set(d, 0.125);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto bits = hn::PromoteTo(du, hn::LoadU(bytes, sources + i));
    const auto sumOf = [&](const auto& valueAt) HWY_ATTR {
      auto sum = hn::Set(d, -0.0);
      for (size_t n = 0; n < 3; ++n) {
        const auto isSource = hn::RebindMask(d, hn::TestBit(bits, hn::Set(du, side.sources[n])));
        sum = hn::IfThenElse(isSource, hn::MulAdd(valueAt(n), eighth, sum), sum);
      }
      return sum;
    };
    const auto share = sumOf([&](size_t) HWY_ATTR { return hn::Set(d, 1); });
    for (int c = 0; c < channels; ++c) {
      const auto sum = sumOf([&](size_t n) HWY_ATTR { return hn::LoadU(d, from[c] + i + n); });
      hn::Store(hn::Div(sum, share), d, to[c] + i);
    }
  }
}

template <class Ring>
RingKernelsOf<Ring> makeKernelsOf() {
  return {ramp<Ring>, relax<Ring>, findSources<Ring>};
}

RingKernels makeRingKernels() {
  return {makeKernelsOf<uint16_t>(),
          makeKernelsOf<uint32_t>(),
          {mean<float>},
          {mean<double>},
          select,
          selectOthers};
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(RingKernels, ringKernels, makeRingKernels)
}  // namespace texelkit
#endif
