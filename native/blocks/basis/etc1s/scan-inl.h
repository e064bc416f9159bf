// Finds the cheapest of thousands of selectors by trying all. Costs are scaled to bytes, so that one shuffle
// looks up two texels of a whole vector of selectors (André, Kermarrec and Le Scouarnec call it Quick ADC).
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_ETC1S_SCAN_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_ETC1S_SCAN_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_ETC1S_SCAN_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_ETC1S_SCAN_INL_H_
#endif

#include "blocks/basis/etc1s/block-inl.h"
#include "blocks/basis/etc1s/search.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::etc1s::HWY_NAMESPACE {

class Scan {
 public:
  static constexpr int kTooCostly = 255;

  // The first of the cheapest.
  struct Found {
    size_t place;
    int cost;
  };

  // Costs from `limit` on, which is at least 1, are too costly.
  HWY_INLINE Scan(const Penalties& penalties, float bitPrice, float limit) {
    const float scale = kTooCostly / limit;
    alignas(64) uint32_t texels[16];  // a byte for each rank
    for (size_t part = 0; part < kParts; ++part) {
      const auto costOf = [&](int rank)
                              HWY_ATTR { return toByte(penalties.ranks[rank][part] * splat(scale)); };
      const auto costs = hn::Or3(costOf(0), hn::ShiftLeft<8>(costOf(1)), hn::ShiftLeft<16>(costOf(2))) |
                         hn::ShiftLeft<24>(costOf(3));
      hn::Store(costs, Words(), texels + part * kLanes);
      const auto grades = toByte(hn::Load(Floats(), kGradeBits + part * kLanes) * splat(bitPrice * scale));
      const hn::Rebind<uint8_t, Floats> narrow;
      hn::StoreU(hn::TruncateTo(narrow, grades), narrow, gradeCosts_ + part * kLanes);
    }
    alignas(16) static constexpr uint8_t kSecond[16] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    const auto repeat = [](uint32_t word) HWY_ATTR {
      return hn::BitCast(Lanes(), hn::Set(hn::Repartition<uint32_t, Lanes>(), word));
    };
    for (int pair = 0; pair < 8; ++pair) {
      const auto second =
          hn::TableLookupBytes(repeat(texels[2 * pair + 1]), hn::LoadDup128(Lanes(), kSecond));
      pairs_[pair] = hn::SaturatedAdd(repeat(texels[2 * pair]), second);
    }
    grades_ = hn::LoadDup128(Lanes(), gradeCosts_);
  }

  // How many grades cost less than this by themselves.
  HWY_INLINE size_t gradesBelow(int cost) const {
    const hn::Full128<uint8_t> grades;
    return hn::CountTrue(grades, hn::Load(grades, gradeCosts_) < hn::Set(grades, static_cast<uint8_t>(cost)));
  }

  // Among those that cost less than `below`.
  HWY_INLINE Found cheapest(std::span<const SelectorGroup> groups, int below = kTooCostly) const {
    alignas(64) uint8_t costs[kMaxCodebook];
    auto least = hn::Set(Lanes(), kTooCostly);
    size_t count = 0;
    for (const SelectorGroup& group : groups) {
      for (size_t lane = 0; lane < SelectorGroup::kSize; lane += kWidth, count += kWidth) {
        const auto cost = costsOf(group, lane);
        hn::Store(cost, Lanes(), costs + count);
        least = hn::Min(least, cost);
      }
    }
    if (hn::AllFalse(Lanes(), least < hn::Set(Lanes(), static_cast<uint8_t>(below)))) return {0, kTooCostly};
    least = hn::MinOfLanes(Lanes(), least);
    for (size_t at = 0;; at += kWidth) {
      const intptr_t lane = hn::FindFirstTrue(Lanes(), hn::Load(Lanes(), costs + at) == least);
      if (lane >= 0) return {at + lane, hn::GetLane(least)};
    }
  }

 private:
  using Lanes = hn::CappedTag<uint8_t, SelectorGroup::kSize>;
  static constexpr size_t kWidth = hn::MaxLanes(Lanes());
  static_assert(kMaxCodebook % SelectorGroup::kSize == 0);

  static HWY_INLINE hn::Vec<Words> toByte(V cost) {
    return hn::BitCast(Words(), hn::ConvertInRangeTo(Ints(), hn::Min(cost + splat(0.5f), splat(kTooCostly))));
  }

  HWY_INLINE hn::Vec<Lanes> costsOf(const SelectorGroup& group, size_t lane) const {
    const auto look = [&](int pair) HWY_ATTR {
      return hn::TableLookupBytes(pairs_[pair], hn::Load(Lanes(), group.pairs[pair] + lane));
    };
    const auto row = [&](int y) HWY_ATTR { return hn::SaturatedAdd(look(2 * y), look(2 * y + 1)); };
    const auto error = hn::SaturatedAdd(hn::SaturatedAdd(row(0), row(1)), hn::SaturatedAdd(row(2), row(3)));
    return hn::SaturatedAdd(error, hn::TableLookupBytes(grades_, hn::Load(Lanes(), group.grades + lane)));
  }

  hn::Vec<Lanes> pairs_[8];
  hn::Vec<Lanes> grades_;
  alignas(16) uint8_t gradeCosts_[16];
};

}  // namespace texelkit::etc1s::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
