// Holds a group of blocks against the ends, and the whole, of each of the blocks before it.
#include "blocks/basis/uastc/reuse.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/uastc/suggest.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/uastc/job_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace universal;
using uastc::Offer;

// Makes any miss in alpha that is only 0 and 255 cost more than it could save.
constexpr float kCutOutImportance = 1e4f;

class Scanner {
 public:
  // Matches are priced from `first`, the first job of the group.
  Scanner(const JobLanes& jobs, const Job& first)
      : first_(first), ownCost_(jobs.load(&Job::cost)), bitPrice_(jobs.load(&Job::bitPrice)) {
    jobs.loadSource(rgba_);
    for (int c = 0; c < 4; ++c) {
      means_[c] = zero();
      for (const V& value : rgba_[c].texels) means_[c] = hn::MulAdd(value, splat(1.0f / 16), means_[c]);
      importance_[c] = splat(1);
    }
    replace(gather([&](size_t lane) { return uastc::isCutOut(jobs[lane].source); }) > zero(), importance_[3],
            splat(kCutOutImportance));
    for (const V& alpha : rgba_[3].texels)
      errorAsOpaque_ = hn::MulAdd(square(splat(255) - alpha), importance_[3], errorAsOpaque_);
  }

  V bestOffer(std::span<const Offer> offers) const {
    Cheapest cheapest{ownCost_};
    for (int place = static_cast<int>(offers.size()); place-- > 0;) {
      const Offer& offer = offers[place];
      V cost = bitPrice_ * splat(reuseBits(offer, first_));
      const Mask isOpen = cost + errorOutside(offer.lowest, offer.highest) < cheapest.cost;
      if (!any(isOpen)) continue;
      if (!offer.owner->block.form().hasAlpha()) cost += errorAsOpaque_;
      for (int i = 0; i < offer.lineCount; ++i) {
        withChannels(offer.lines[i].channelCount, [&](auto count) HWY_ATTR {
          if constexpr (!std::is_same_v<decltype(count), int>) cost += errorOn<count>(offer, offer.lines[i]);
        });
      }
      cheapest.consider(isOpen, cost, place);
    }
    return cheapest.place;
  }

  V bestCopy(uastc::Jobs earlier) const {
    Cheapest cheapest{ownCost_};
    for (int place = static_cast<int>(earlier.size()); place-- > 0;) {
      const Job& original = *earlier[place];
      // The block that it copies does as well.
      if (original.isCopy && original.model >= earlier.front()) continue;
      const auto bytes = std::bit_cast<std::array<uint8_t, 64>>(original.decoded);
      float values[64];
      std::ranges::copy(bytes, values);
      V errors[4] = {zero(), zero(), zero(), zero()};
      for (int i = 0; i < 16; ++i) {
        for (int c = 0; c < 4; ++c) {
          const V miss = rgba_[c][i] - splat(values[4 * i + c]);
          errors[c] = hn::MulAdd(miss, miss, errors[c]);
        }
      }
      const V error = hn::MulAdd(errors[3], importance_[3], errors[0] + errors[1] + errors[2]);
      const V cost = hn::MulAdd(bitPrice_, splat(matchBits(original, first_)), error);
      cheapest.consider(cost < cheapest.cost, cost, place);
    }
    return cheapest.place;
  }

 private:
  struct Cheapest {
    HWY_INLINE void consider(Mask where, V otherCost, int otherPlace) {
      const Mask better = hn::And(where, otherCost < cost);
      replace(better, cost, otherCost);
      replace(better, place, splatWhole(otherPlace));
    }

    V cost;
    V place = splat(-1);
  };

  // No texels within the box have less error than this.
  HWY_INLINE V errorOutside(uastc::Color lowest, uastc::Color highest) const {
    V error = zero();
    for (int c = 0; c < 4; ++c) {
      const V miss = means_[c] - hn::Clamp(means_[c], splat(lowest[c]), splat(highest[c]));
      error = hn::MulAdd(miss, miss, error);
    }
    return error * splat(16);
  }

  // With even steps and no rounding.
  template <int kChannels>
  HWY_NOINLINE V errorOn(const Offer& offer, const Offer::Line& line) const {
    V errors[kChannels];
    for (V& error : errors) error = zero();
    V highest = splat(offer.highestWeight(line, std::countr_zero(line.texels)));
    for (unsigned rest = line.texels; rest != 0; rest &= rest - 1) {
      V offsets[kChannels];
      V place = zero();
      for (int k = 0; k < kChannels; ++k) {
        offsets[k] = rgba_[line.channels[k]][std::countr_zero(rest)] - splat(line.low[k]);
        place = hn::MulAdd(offsets[k], splat(line.direction[k]), place);
      }
      const V weight = hn::Clamp(hn::Round(place), zero(), highest);
      for (int k = 0; k < kChannels; ++k) {
        const V miss = hn::NegMulAdd(weight, splat(line.step[k]), offsets[k]);
        errors[k] = hn::MulAdd(miss, miss, errors[k]);
      }
      highest = splat(offer.steps);
    }
    V sum = zero();
    for (int k = 0; k < kChannels; ++k) sum = hn::MulAdd(errors[k], importance_[line.channels[k]], sum);
    return sum;
  }

  const Job& first_;
  V ownCost_;
  V bitPrice_;
  Plane rgba_[4];
  V means_[4];
  V importance_[4];
  V errorAsOpaque_ = zero();
};

void suggest(uastc::Jobs group, std::span<const Offer> offers, uastc::Jobs earlier, uastc::Suggestion* out) {
  for (size_t first = 0; first < group.size(); first += kBlockLanes) {
    const JobLanes jobs(group, first);
    const Scanner scanner(jobs, *group.front());
    const LaneValues offer(scanner.bestOffer(offers));
    const LaneValues copy(scanner.bestCopy(earlier));
    for (size_t lane = 0; lane < jobs.count(); ++lane) out[first + lane] = {offer[lane], copy[lane]};
  }
}

uastc::Suggester makeSuggester() { return suggest; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(uastc::Suggester, chosenSuggester, makeSuggester)
}  // namespace

const uastc::Suggester& uastc::suggester() { return chosenSuggester(); }

}  // namespace texelkit
#endif
