// A block's cost is its squared error plus a price for each bit. Endpoint and selector are improved in turn,
// from the endpoints of the blocks around it and those near its own.
#include "blocks/basis/etc1s/search.h"

#include <cmath>
#include <limits>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/etc1s/search.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/etc1s/scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::etc1s::HWY_NAMESPACE {
namespace {

constexpr int kNone = -1;
constexpr float kNever = std::numeric_limits<float>::max();
// A block's own endpoint, five from the blocks around it, and its neighbours in the codebook.
constexpr int kMaxCandidates = 6 + kMaxNeighbours;

// The endpoints round a block, or kNone. Those that come later are from the pass before.
struct Surroundings {
  int previous;  // in the order of coding
  int left;
  int above;
  int aboveLeft;
  int aboveRight;
  int right;
  int below;
  int belowLeft;
};

class StripSearch {
 public:
  StripSearch(const Pass& pass, const Strip& strip, Indices* chosen)
      : pass_(pass),
        draft_(pass.draft),
        rates_(pass.rates),
        strip_(strip),
        size_(strip.slice->blocks),
        chosen_(chosen),
        history_(draft_.selectors.size()),
        historyGroup_(pass.emptyHistory) {
    for (size_t place = 0; place < kHistorySize; ++place) mirror(place);
  }

  void searchRow(const Context& context, int y) {
    const size_t first = strip_.slice->first + static_cast<size_t>(y) * size_.width;
    for (int x = 0; x < size_.width;) {
      context.checkpoint();
      const size_t at = first + x;
      const bool isExact = draft_.variances[at] == Draft::kExact;
      // Equal blocks share one choice, and so its bits.
      int count = 1;
      while (x + count < size_.width && pass_.source.areEqual(at, at + count)) ++count;
      around_ = surroundingsOf(at, x, y);
      const Indices best = isExact ? draft_.blocks[at] : search(at, priceAt(at) / static_cast<float>(count));
      prediction_ = count > 1 ? kLeft : predictionOf(best.endpoint);
      for (const int end = x + count; x < end; ++x) {
        chosen_[first + x] = best;
        remember(best.selector);
      }
    }
  }

 private:
  // Errors show most where there is little detail, so bits are cheaper there.
  HWY_INLINE float priceAt(size_t at) const {
    constexpr float kFaint = 60;
    const float detail = (draft_.variances[at] + kFaint) / (0.5f * draft_.meanVariance + kFaint);
    // The errors of alpha are counted in three channels, which is more than it deserves.
    const float factor = (strip_.slice->isAlpha ? 2.5f : 1) / static_cast<float>(strip_.slice->weight);
    return std::max(0.01f,
                    pass_.plan.bitPrice * draft_.meanLumaError * factor * std::sqrt(std::min(1.0f, detail)));
  }

  HWY_INLINE Surroundings surroundingsOf(size_t at, int x, int y) const {
    const Indices* before = &draft_.blocks[at];
    // Another thread has the rows above the strip.
    const Indices* above = y > strip_.top ? chosen_ + at : before;
    const ptrdiff_t width = size_.width;
    const bool hasRight = x + 1 < width;
    const bool hasBelow = y + 1 < size_.height;
    const int left = x > 0 ? chosen_[at - 1].endpoint : kNone;
    return {.previous = x > 0   ? left
                        : y > 0 ? above[-1].endpoint
                                : 0,
            .left = left,
            .above = y > 0 ? above[-width].endpoint : kNone,
            .aboveLeft = y > 0 && x > 0 ? above[-width - 1].endpoint : kNone,
            .aboveRight = y > 0 && hasRight ? above[-width + 1].endpoint : kNone,
            .right = hasRight ? before[1].endpoint : kNone,
            .below = hasBelow ? before[width].endpoint : kNone,
            .belowLeft = hasBelow && x > 0 ? before[width - 1].endpoint : kNone};
  }

  HWY_INLINE Prediction predictionOf(int endpoint) const {
    if (endpoint == around_.left) return kLeft;
    if (endpoint == around_.above) return kAbove;
    return endpoint == around_.aboveLeft ? kAboveLeft : kDelta;
  }

  HWY_INLINE float deltaBits(int from, int to) const {
    return rates_.deltas[deltaOf(from, to, rates_.deltas.size())];
  }

  HWY_INLINE float selectorBits(uint16_t selector) const {
    const size_t place = history_.find(selector);
    if (place == IndexedHistory::kAbsent) return rates_.selectors[selector];
    return place == 0 && tookFirst_ ? rates_.run : rates_.history[place];
  }

  HWY_INLINE void addCandidate(int endpoint, float bits) {
    endpoints_[count_] = static_cast<uint16_t>(endpoint);
    endpointCosts_[count_++] = price_ * bits;
  }

  // The bits of an endpoint include some of what it saves the blocks to the right and below.
  HWY_INLINE void listCandidates(int own) {
    const Surroundings& at = around_;
    constexpr float kForesight = 0.75f;
    const bool helpsRight = at.right != kNone && at.right != at.aboveRight && at.right != at.above;
    const bool helpsBelow = at.belowLeft != kNone && at.below != at.belowLeft && at.below != at.left;
    const float savedRight = helpsRight ? kForesight * deltaBits(own, at.right) : 0;
    const float savedBelow = helpsBelow ? kForesight * deltaBits(at.belowLeft, at.below) : 0;
    const std::array<float, 4>& predictions = rates_.predictions[prediction_];

    count_ = 0;
    const int near[] = {own, at.left, at.above, at.aboveLeft, at.right, at.below};
    for (size_t i = 0; i < std::size(near); ++i) {
      const int endpoint = near[i];
      bool isNew = endpoint != kNone;
      for (size_t j = 0; j < i; ++j) isNew &= endpoint != near[j];
      if (!isNew) continue;
      const Prediction prediction = predictionOf(endpoint);
      const float bits =
          predictions[prediction] + (prediction == kDelta ? deltaBits(at.previous, endpoint) : 0);
      addCandidate(endpoint,
                   bits - (endpoint == at.right ? savedRight : 0) - (endpoint == at.below ? savedBelow : 0));
    }
    nearCount_ = count_;
    const size_t neighbours = pass_.plan.neighbours;
    for (const int endpoint : std::span(pass_.neighbours).subspan(own * neighbours, neighbours)) {
      addCandidate(endpoint, predictions[kDelta] + deltaBits(at.previous, endpoint));
    }
  }

  // Tries it with every candidate.
  HWY_INLINE void trySelector(const PackedBlock& block, uint16_t selector) {
    const Moments moments = block.moments(draft_.selectors[selector]);
    float least = kNever;
    int best = 0;
    for (int i = 0; i < count_; ++i) {
      const float cost = moments.errorWith(pass_.palettes[endpoints_[i]]) + endpointCosts_[i];
      best = cost < least ? i : best;
      least = std::min(least, cost);
    }
    least += price_ * selectorBits(selector);
    if (least >= bestCost_) return;
    bestCost_ = least;
    bestCandidate_ = best;
    bestSelector_ = selector;
  }

  // A selector that may beat the best so far with this endpoint, which costs `floor` with any.
  HWY_INLINE int findSelector(const Block& block, uint16_t endpoint, float floor) const {
    // Below this, rounding to bytes has blurred the costs too much.
    constexpr int kBlurred = 40;
    const Penalties penalties = block.penalties(pass_.palettes[endpoint]);
    int selector = kNone;
    for (float limit = 1.1f * (bestCost_ - floor) + 1;;) {
      const Scan scan(penalties, price_, limit);
      const Scan::Found recent = scan.cheapest({&historyGroup_, 1});
      const size_t groups = pass_.groupsBelowGrade[scan.gradesBelow(recent.cost)];
      const Scan::Found any = scan.cheapest({pass_.groups.data(), groups}, recent.cost);
      const int cost = std::min(recent.cost, any.cost);
      if (cost == Scan::kTooCostly) return selector;
      selector = any.cost < recent.cost ? pass_.grouped[any.place] : history_[recent.place];
      if (cost >= kBlurred || limit < Scan::kTooCostly) return selector;
      limit *= static_cast<float>(cost + 12) / Scan::kTooCostly;
    }
  }

  Indices search(size_t at, float price) {
    const Texels texels = pass_.source.texels(at);
    const Block block(texels);
    const PackedBlock packed(texels);
    const Indices before = draft_.blocks[at];
    price_ = price;
    bestCost_ = kNever;
    listCandidates(before.endpoint);
    trySelector(packed, before.selector);
    if (history_[0] != before.selector) trySelector(packed, history_[0]);

    // Few selectors take less, and the cheapest has been tried.
    constexpr float kLeastSelectorBits = 5;
    // The least that each candidate can cost, until it has been searched.
    float floors[kMaxCandidates];
    const auto floorOf = [&](int i) HWY_ATTR {
      return block.leastError(pass_.palettes[endpoints_[i]]) + endpointCosts_[i];
    };
    const int ranked = pass_.plan.searches > 2 ? count_ : nearCount_;
    for (int i = 0; i < ranked; ++i) floors[i] = floorOf(i);
    uint64_t searched = 0;
    for (int round = 0; round < pass_.plan.searches; ++round) {
      const bool followsBest = round > 0 && (searched >> bestCandidate_ & 1) == 0;
      const int next =
          followsBest ? bestCandidate_ : static_cast<int>(std::min_element(floors, floors + ranked) - floors);
      const float floor = next < ranked ? std::exchange(floors[next], kNever) : floorOf(next);
      searched |= uint64_t{1} << next;
      if (floor + kLeastSelectorBits * price_ >= bestCost_) break;
      const int selector = findSelector(block, endpoints_[next], floor);
      if (selector != kNone && selector != bestSelector_)
        trySelector(packed, static_cast<uint16_t>(selector));
    }
    return {endpoints_[bestCandidate_], bestSelector_};
  }

  HWY_INLINE void mirror(size_t place) { historyGroup_.set(place, draft_.selectors[history_[place]]); }

  HWY_INLINE void remember(uint16_t selector) {
    const size_t place = history_.take(selector);
    tookFirst_ = place == 0;
    if (tookFirst_) return;
    mirror(history_.find(selector));
    if (place != IndexedHistory::kAbsent) mirror(place);
  }

  const Pass& pass_;
  const Draft& draft_;
  const Rates& rates_;
  const Strip& strip_;
  const Size size_;
  Indices* const chosen_;

  // The state of the coder, as if the slice began with the strip.
  IndexedHistory history_;
  SelectorGroup historyGroup_;
  bool tookFirst_ = false;
  Prediction prediction_ = kDelta;

  // Of the block in hand.
  Surroundings around_{};
  float price_ = 0;
  uint16_t endpoints_[kMaxCandidates] = {};
  float endpointCosts_[kMaxCandidates] = {};
  int count_ = 0;
  int nearCount_ = 0;
  float bestCost_ = 0;
  int bestCandidate_ = 0;
  uint16_t bestSelector_ = 0;
};

void searchStrip(const Context& context, const Pass& pass, const Strip& strip, Indices* chosen) {
  StripSearch search(pass, strip, chosen);
  for (int y = strip.top; y < strip.bottom; ++y) search.searchRow(context, y);
}

std::vector<size_t> chain(std::span<const Selector> selectors) {
  constexpr size_t kSize = SelectorGroup::kSize;
  std::vector<SelectorGroup> groups(divideRoundingUp(selectors.size(), kSize));
  for (size_t i = 1; i < selectors.size(); ++i) {
    groups[i / kSize].set(i % kSize, selectors[i]);
    groups[i / kSize].grades[i % kSize] = 0;
  }
  std::vector<size_t> order{0};
  while (order.size() < selectors.size()) {
    // By the exclusive or of two ranks. The more of the changes are alike, the shorter their codes.
    constexpr float kChangeCosts[4] = {0, 5, 12, 9};
    alignas(64) float costs[16];
    Penalties penalties;
    for (Selector rank = 0; rank < 4; ++rank) {
      for (int i = 0; i < 16; ++i) costs[i] = kChangeCosts[(selectors[order.back()] >> (2 * i) & 3) ^ rank];
      for (size_t part = 0; part < kParts; ++part) {
        penalties.ranks[rank][part] = hn::Load(Floats(), costs + part * kLanes);
      }
    }
    const size_t next = Scan(penalties, 1, Scan::kTooCostly).cheapest(groups).place;
    groups[next / kSize].grades[next % kSize] = kNoSelector;
    order.push_back(next);
  }
  return order;
}

SearchKernels makeSearchKernels() { return {searchStrip, chain}; }

}  // namespace
}  // namespace texelkit::etc1s::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit::etc1s {
TEXELKIT_EXPORT_KERNELS(SearchKernels, searchKernels, makeSearchKernels)
}  // namespace texelkit::etc1s
#endif
