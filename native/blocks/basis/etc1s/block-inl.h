// A block with one texel in each lane, and its errors. They are whole numbers below 2^24, so floats hold them
// exactly, whatever the order of a sum and whether or not operations are fused.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_ETC1S_BLOCK_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_ETC1S_BLOCK_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_ETC1S_BLOCK_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_ETC1S_BLOCK_INL_H_
#endif

#include <hwy/highway.h>

#include "blocks/basis/etc1s/palette.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::etc1s::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;
using Words = hn::RebindToUnsigned<Floats>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;

constexpr size_t kLanes = hn::MaxLanes(Floats());
// So many vectors hold a block.
constexpr size_t kParts = 16 / kLanes;

HWY_INLINE V splat(float value) { return hn::Set(Floats(), value); }
HWY_INLINE float total(V v) { return hn::ReduceSum(Floats(), v); }

// For each rank, the sums of R, G, B and 1 over the texels that have it.
struct alignas(64) Moments {
  HWY_INLINE float errorWith(const Palette& palette) const {
    V sum = hn::Load(Floats(), sums) * hn::Load(Floats(), palette.terms);
    for (size_t at = kLanes; at < 16; at += kLanes) {
      sum = hn::MulAdd(hn::Load(Floats(), sums + at), hn::Load(Floats(), palette.terms + at), sum);
    }
    return total(sum);
  }

  float sums[16];
};

// What each rank adds to the error of each texel, beyond that of its best rank.
struct Penalties {
  V ranks[4][kParts];
};

// Its errors leave out the squared lengths of the texels, which no choice changes.
class Block {
 public:
  HWY_INLINE explicit Block(Texels texels) {
    for (int channel = 0; channel < 3; ++channel) {
      for (size_t part = 0; part < kParts; ++part) {
        const auto bytes = hn::LoadU(hn::Rebind<uint8_t, Floats>(), texels.plane(channel) + part * kLanes);
        planes[channel][part] = hn::ConvertTo(Floats(), hn::PromoteTo(Ints(), bytes));
      }
    }
  }

  // With the best rank for every texel.
  HWY_INLINE float leastError(const Palette& palette) const {
    V sum = hn::Zero(Floats());
    for (size_t part = 0; part < kParts; ++part) {
      sum += hn::Min(hn::Min(error(palette, 0, part), error(palette, 1, part)),
                     hn::Min(error(palette, 2, part), error(palette, 3, part)));
    }
    return total(sum);
  }

  HWY_INLINE Penalties penalties(const Palette& palette) const {
    Penalties result;
    for (size_t part = 0; part < kParts; ++part) {
      V errors[4];
      for (int rank = 0; rank < 4; ++rank) errors[rank] = error(palette, rank, part);
      const V least = hn::Min(hn::Min(errors[0], errors[1]), hn::Min(errors[2], errors[3]));
      for (int rank = 0; rank < 4; ++rank) result.ranks[rank][part] = errors[rank] - least;
    }
    return result;
  }

  V planes[3][kParts];

 private:
  HWY_INLINE V error(const Palette& palette, int rank, size_t part) const {
    const float* terms = palette.terms + 4 * rank;
    V sum = splat(terms[3]);
    for (int channel = 0; channel < 3; ++channel) {
      sum = hn::MulAdd(planes[channel][part], splat(terms[channel]), sum);
    }
    return sum;
  }
};

// A block as R, G, B and 1 in the four 16-bit fields of each lane, so that one addition sums them all.
class PackedBlock {
 public:
  HWY_INLINE explicit PackedBlock(Texels texels) {
    for (size_t i = 0; i < kCount; ++i) {
      const auto load = [&](int channel) HWY_ATTR {
        const auto bytes = hn::LoadU(hn::Rebind<uint8_t, Longs>(), texels.plane(channel) + i * kWidth);
        return hn::PromoteTo(Longs(), hn::PromoteTo(hn::Rebind<uint32_t, Longs>(), bytes));
      };
      texels_[i] = hn::Or3(load(0), hn::ShiftLeft<16>(load(1)), hn::ShiftLeft<32>(load(2))) |
                   hn::Set(Longs(), uint64_t{1} << 48);
    }
    all_ = sumWhere(~Selector{0});
  }

  // The fields of Moments.
  HWY_INLINE std::array<uint64_t, 4> sums(Selector selector) const {
    const uint64_t low = sumWhere(selector);
    const uint64_t high = sumWhere(selector >> 1);
    const uint64_t both = sumWhere(selector & selector >> 1);
    return {all_ - low - high + both, low - both, high - both, both};
  }

  HWY_INLINE Moments moments(Selector selector) const {
    const auto fields = std::bit_cast<std::array<uint16_t, 16>>(sums(selector));
    Moments result;
    for (size_t at = 0; at < 16; at += kLanes) {
      const auto wide = hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<uint16_t, Floats>(), &fields[at]));
      hn::Store(hn::ConvertTo(Floats(), wide), Floats(), result.sums + at);
    }
    return result;
  }

 private:
  using Longs = hn::CappedTag<uint64_t, 8>;
  static constexpr size_t kWidth = hn::MaxLanes(Longs());
  static constexpr size_t kCount = 16 / kWidth;

  // Of the texels whose low bit is set.
  HWY_INLINE uint64_t sumWhere(Selector bits) const {
    alignas(64) static constexpr uint64_t kLowBits[8] = {1, 4, 16, 64, 256, 1024, 4096, 16384};
    auto sum = hn::Zero(Longs());
    for (size_t i = 0; i < kCount; ++i) {
      const auto isSet = hn::TestBit(hn::Set(Longs(), bits >> (2 * i * kWidth)), hn::Load(Longs(), kLowBits));
      sum += hn::IfThenElseZero(isSet, texels_[i]);
    }
    return hn::ReduceSum(Longs(), sum);
  }

  hn::Vec<Longs> texels_[kCount];
  uint64_t all_;
};

}  // namespace texelkit::etc1s::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
