// Feeds blocks to the lanes, to suggest choices and to try them.
#include <memory>

#include "blocks/astc/search/search.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/astc/search/kernels.cpp"
#include <hwy/foreach_target.h>

#include "blocks/astc/search/estimate-inl.h"
#include "blocks/astc/search/trial-inl.h"
#include "blocks/astc/search/variants-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace astc_search;

template <int kChannels>
class alignas(sizeof(V)) Suggester {
 public:
  explicit Suggester(const Search& search) : texels_(search), search_(search) {}

  // At most one block for each lane.
  void run(std::span<Block* const> blocks, Split split, int variants) {
    PerLane<Block*> lanes;
    for (size_t lane = 0; lane < kBlockLanes; ++lane)
      lanes.lanes[lane] = blocks[std::min(lane, blocks.size() - 1)];
    texels_.load(search_, lanes);
    division_.set(search_.footprint, Split::Whole, {});
    if (split == Split::Whole) return shortlist(blocks, split, {});
    Moments<kChannels> moments;
    moments.measure(texels_, division_, 0);
    const V error = fromLanes([&](size_t lane) { return lanes.lanes[lane]->error; });
    const Variants ranking = split == Split::TwoPlanes
                                 ? rankChannels(moments)
                                 : ranker_.rank(search_.footprint, split, texels_, moments, error);
    for (int rank = 0; rank < std::min(variants, split == Split::TwoPlanes ? kChannels : kMaxVariants);
         ++rank) {
      const auto costs = toLanes(ranking.costs[rank]);
      PerLane<int> tags;
      for (size_t lane = 0; lane < kBlockLanes; ++lane) tags.lanes[lane] = Variants::tagOf(costs.lanes[lane]);
      division_.set(search_.footprint, split, tags);
      shortlist(blocks, split, tags);
    }
  }

 private:
  void shortlist(std::span<Block* const> blocks, Split split, const PerLane<int>& variants) {
    const Estimates estimates = estimator_.estimate(search_, split, texels_, division_);
    const ModeOption* options = search_.footprint.options[static_cast<int>(split)].data();
    PerLane<float> costs[std::size(estimates.costs)];
    for (size_t rank = 0; rank < std::size(costs); ++rank) costs[rank] = toLanes(estimates.costs[rank]);
    for (size_t lane = 0; lane < blocks.size(); ++lane) {
      for (const auto& ranked : costs) {
        const float cost = ranked.lanes[lane];
        if (cost > kWorst / 2) break;
        const int tag = Estimates::tagOf(cost);
        const ModeOption& option = options[tag / 4];
        const auto family = static_cast<Family>(tag % 4);
        const Choice choice{
            cost,   static_cast<uint16_t>(variants.lanes[lane]),           split, option.grid, option.range,
            family, option.colorRanges[pairsOf(family, search_.alpha) - 1]};
        if (!blocks[lane]->shortlist.add(choice, search_.shortlistLength)) break;
      }
    }
  }

  Texels<kChannels> texels_;
  Division division_;
  PatternRanker ranker_;
  Estimator estimator_;
  const Search& search_;
};

// The workers are too large for the stack of a pool thread.
template <int kChannels>
void suggestFor(const Search& search, std::span<Block* const> blocks, Split split, int variants) {
  const auto suggester = std::make_unique<Suggester<kChannels>>(search);
  for (size_t first = 0; first < blocks.size(); first += kBlockLanes) {
    suggester->run(blocks.subspan(first, std::min(kBlockLanes, blocks.size() - first)), split, variants);
  }
}

template <int kChannels>
void attemptFor(const Search& search, std::span<const Trial> trials, Fitting fitting) {
  const auto runner = std::make_unique<TrialRunner<kChannels>>(search);
  while (!trials.empty()) {
    const Choice& first = trials[0].choice;
    size_t count = 1;
    while (count < std::min(kBlockLanes, trials.size()) && trials[count].choice.split == first.split &&
           trials[count].choice.grid == first.grid) {
      ++count;
    }
    runner->run(trials.first(count), fitting);
    trials = trials.subspan(count);
  }
}

void suggest(const Search& search, std::span<Block* const> blocks, Split split, int variants) {
  if (blocks.empty() || variants == 0) return;
  (search.alpha == Alpha::Opaque ? suggestFor<3> : suggestFor<4>)(search, blocks, split, variants);
}

void attempt(const Search& search, std::span<const Trial> trials, Fitting fitting) {
  if (trials.empty()) return;
  (search.alpha == Alpha::Opaque ? attemptFor<3> : attemptFor<4>)(search, trials, fitting);
}

SearchKernels makeSearchKernels() { return {suggest, attempt}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(astc::SearchKernels, chosenSearchKernels, makeSearchKernels)
}  // namespace

const astc::SearchKernels& astc::searchKernels() { return chosenSearchKernels(); }

}  // namespace texelkit
#endif
