// For each mode, estimates name the most promising patterns or second planes, a quick fit picks one of them,
// and a thorough one finds its lines. The mode that costs least wins.
#include <utility>

#include "blocks/basis/uastc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/uastc/search.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/uastc/estimates-inl.h"
#include "blocks/basis/uastc/fitter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace universal;
using uastc::Mode;

struct Plan {
  // How many patterns, and how many channels for the second plane, get a quick fit.
  int patterns;
  int planes;
  FitEffort thorough;
};

constexpr FitEffort kQuick{1, 1};

// By effort.
constexpr Plan kPlans[] = {
    {1, 1, {1, 1}},        {1, 1, {1, 1}},         {1, 1, {1, 2, 0, 1}},   {1, 1, {3, 1, 1, 1}},
    {2, 1, {4, 1, 1, 1}},  {3, 2, {4, 1, 1, 2}},   {3, 2, {5, 2, 1, 2}},   {4, 2, {8, 2, 1, 2}},
    {6, 3, {10, 2, 2, 3}}, {10, 4, {16, 2, 3, 4}}, {19, 4, {16, 4, 4, 6}},
};

struct Attempt {
  int mode;
  int fromEffort;
};

// The shortest come first, since they win a draw and compress best.
constexpr Attempt kColorAttempts[] = {{1, 1}, {5, 0}, {0, 1}, {18, 3}, {6, 0},
                                      {4, 0}, {2, 2}, {7, 3}, {3, 4}};
constexpr Attempt kGreyAttempts[] = {{1, 1}, {5, 2}, {15, 0}, {18, 1}, {2, 2}, {4, 3}, {16, 2}, {3, 6}};
// The first has a plane for alpha alone.
constexpr Attempt kColorAlphaAttempts[] = {{11, 0}, {14, 2}, {12, 0}, {10, 1}, {13, 1}, {9, 1}};
constexpr Attempt kGreyAlphaAttempts[] = {{17, 0}, {15, 0}, {16, 1}};

// How much an error in BC7 counts beside one in ASTC.
constexpr float kBc7Importance = 0.3f;

// With two planes, the second one's channel has changed places with the last.
struct Encoding {
  V cost;
  V mode;
  V variant;
  V ends[3][2][4];
  Plane weights[2];
};

class Searcher {
 public:
  Searcher(const JobLanes& jobs, uastc::Kind kind, const uastc::Settings& settings)
      : jobs_(jobs),
        kind_(kind),
        settings_(settings),
        plan_(kPlans[settings.effort]),
        colors_(kind.isGrey ? 1 : 3) {
    jobs.loadSource(channels_);
    if (kind.isGrey) channels_[1] = channels_[3];
    for (const V& alpha : channels_[3].texels) errorAsOpaque_ += square(splat(255) - alpha);
    isCutOut_ = gather([&](size_t lane) { return uastc::isCutOut(jobs[lane].source); }) > zero();
    best_.cost = splat(kWorst);
  }

  void run() {
    using Attempts = std::span<const Attempt>;
    if (!kind_.isOpaque) {
      const Attempts attempts = kind_.isGrey ? Attempts(kGreyAlphaAttempts) : kColorAlphaAttempts;
      // This keeps any alpha of 0 and 255 exactly, so that others need not be accepted where they do not.
      tryVariant(attempts[0], splatWhole(colors_));
      for (const Attempt& attempt : attempts) tryMode(attempt);
    }
    for (const Attempt& attempt : kind_.isGrey ? Attempts(kGreyAttempts) : kColorAttempts) {
      if (kind_.isOpaque || !uastc::kModes[attempt.mode].hasAlpha()) tryMode(attempt);
    }
    write();
  }

 private:
  int channelsOf(const Mode& mode) const { return colors_ + (mode.hasAlpha() && !kind_.isOpaque); }

  // The part of the error that no line can undo.
  V handicapOf(const Mode& mode) const {
    if (mode.hasAlpha() || kind_.isOpaque) return zero();
    return hn::IfThenElse(isCutOut_, splat(kWorst), errorAsOpaque_ * splat(1 + kBc7Importance));
  }

  V costOf(const Mode& mode, V error) const { return hn::MulAdd(bitPrice_, splatWhole(mode.bits()), error); }

  void tryMode(const Attempt& attempt) {
    const Mode& mode = uastc::kModes[attempt.mode];
    if (settings_.effort < attempt.fromEffort || (mode.planes == 2 && mode.isGrey())) return;
    if (any(costOf(mode, handicapOf(mode)) < best_.cost)) tryVariant(attempt, chooseVariant(mode));
  }

  void tryVariant(const Attempt& attempt, V variant) {
    const Mode& mode = uastc::kModes[attempt.mode];
    V cost = costOf(mode, handicapOf(mode) + fit(mode, variant, plan_.thorough, &candidate_));
    if (channelsOf(mode) > colors_ && any(isCutOut_))
      replace(spoilsCutOut(mode, variant), cost, splat(kWorst));

    const Mask better = cost < best_.cost;
    if (!any(better)) return;
    replace(better, best_.cost, cost);
    replace(better, best_.mode, splatWhole(attempt.mode));
    replace(better, best_.variant, variant);
    for (int plane = 0; plane < mode.planes; ++plane)
      replace(better, best_.weights[plane], candidate_.weights[plane]);
    for (int end = 0; end < 2 * mode.subsets(); ++end) {
      for (int c = 0; c < channelsOf(mode); ++c)
        replace(better, best_.ends[end / 2][end % 2][c], candidate_.ends[end / 2][end % 2][c]);
    }
  }

  // Where alpha is only 0 and 255, and the candidate does not give exactly that however it is rounded.
  Mask spoilsCutOut(const Mode& mode, V variant) const {
    const Grids grids(mode);
    const Mask hasOwnPlane = mode.planes == 2 ? variant == splatWhole(colors_) : hn::MaskFalse(Floats());
    V misses = zero();
    for (int subset = 0; subset < mode.subsets(); ++subset) {
      const Plane members = membersOf(mode, variant, subset);
      V ends[2];
      for (int end = 0; end < 2; ++end) {
        ends[end] = candidate_.ends[subset][end][colors_];
        for (int c = 0; mode.planes == 2 && c < colors_; ++c)
          replace(variant == splatWhole(c), ends[end], candidate_.ends[subset][end][c]);
      }
      for (int i = 0; i < 16; ++i) {
        const V share =
            grids.shareOf(hn::IfThenElse(hasOwnPlane, candidate_.weights[1][i], candidate_.weights[0][i]));
        const V alpha = hn::MulAdd(ends[1] - ends[0], share, ends[0]);
        misses = hn::MulAdd(hn::AbsDiff(alpha, channels_[3][i]), members[i], misses);
      }
    }
    return hn::And(isCutOut_, misses > zero());
  }

  void estimate(const Mode& mode) {
    // Modes that follow each other often share their estimates.
    const std::pair subject{mode.patterns.data(), channelsOf(mode)};
    if (std::exchange(estimated_, subject) == subject) return;
    if (mode.planes == 2) {
      return subject.second == 3 ? estimates_.ofPlanes<3>(channels_) : estimates_.ofPlanes<4>(channels_);
    }
    if (subject.second == 1) return estimates_.ofPatterns<1>(channels_, mode.patterns);
    if (subject.second == 2) return estimates_.ofPatterns<2>(channels_, mode.patterns);
    if (subject.second == 3) return estimates_.ofPatterns<3>(channels_, mode.patterns);
    estimates_.ofPatterns<4>(channels_, mode.patterns);
  }

  V chooseVariant(const Mode& mode) {
    if (mode.variantBits() == 0) return zero();
    estimate(mode);
    const int count = std::min(mode.planes == 2 ? plan_.planes : plan_.patterns, estimates_.count());
    V variants[Estimates::kMaxVariants];
    estimates_.rank(mode.steps(), count, variants);
    V least = splat(kWorst);
    for (int i = 0; count > 1 && i < count; ++i) {
      const V error = fit(mode, variants[i], kQuick, nullptr);
      replace(error < least, variants[0], variants[i]);
      least = hn::Min(least, error);
    }
    return variants[0];
  }

  static Plane membersOf(const Mode& mode, V variant, int subset) {
    if (mode.subsets() == 1) return planeOf(1);
    const LaneValues patterns(variant);
    return planeOfBits(gather([&](size_t lane) { return mode.patterns[patterns[lane]][subset]; }));
  }

  // Where a line goes, if it is kept.
  struct Place {
    Encoding* encoding;
    int subset;
    int plane;
    int firstChannel;
    Bc7Form asBc7;
  };

  // Returns the error. Only with `result` are the ends and weights kept.
  V fit(const Mode& mode, V variant, const FitEffort& effort, Encoding* result) const {
    const Grids grids(mode);
    const int count = channelsOf(mode);
    if (mode.planes == 1) {
      V error = zero();
      for (int subset = 0; subset < mode.subsets(); ++subset) {
        const Plane members = membersOf(mode, variant, subset);
        error += fitLine(count, {channels_, members, kind_.isGrey}, grids, effort,
                         {result, subset, 0, 0, bc7FormOf(mode, false)});
      }
      return error;
    }
    const int last = count - 1;
    Plane swapped[4];
    swapped[last] = channels_[last];
    for (int c = 0; c < last; ++c) {
      swapped[c] = channels_[c];
      replace(variant == splatWhole(c), swapped[c], channels_[last]);
      replace(variant == splatWhole(c), swapped[last], channels_[c]);
    }
    const Plane all = planeOf(1);
    return fitLine(last, {swapped, all, kind_.isGrey}, grids, effort,
                   {result, 0, 0, 0, bc7FormOf(mode, false)}) +
           fitLine(1, {swapped + last, all, false}, grids, effort,
                   {result, 0, 1, last, bc7FormOf(mode, true)});
  }

  static V fitLine(int channels, const Subset& subset, const Grids& grids, const FitEffort& effort,
                   Place place) {
    constexpr decltype(&fitLineOf<1>) kByChannels[] = {fitLineOf<1>, fitLineOf<2>, fitLineOf<3>,
                                                       fitLineOf<4>};
    return kByChannels[channels - 1](subset, grids, effort, place);
  }

  template <int kChannels>
  static V fitLineOf(const Subset& subset, const Grids& grids, const FitEffort& effort, Place place) {
    const Fitter<kChannels> fitter(subset, grids);
    Line<kChannels> line = fitter.fit(effort);
    if (!place.encoding) return line.error;
    const Plane weights = fitter.finish(line, place.asBc7, kBc7Importance);
    for (int i = 0; i < 16; ++i)
      replace(subset.members[i] > zero(), place.encoding->weights[place.plane][i], weights[i]);
    for (int end = 0; end < 2; ++end)
      std::copy_n(line.ends[end], kChannels, &place.encoding->ends[place.subset][end][place.firstChannel]);
    return line.error;
  }

  void write() const {
    const LaneValues modes(best_.mode);
    const LaneValues variants(best_.variant);

    LaneArrays<decltype(uastc::Block::ends)> ends;
    LaneArrays<decltype(uastc::Block::weights)> weights;
    for (size_t end = 0; end < 6; ++end) ends.set(4 * end, best_.ends[end / 2][end % 2], 4);
    for (int i = 0; i < 32; i += 4) weights.set(i, &best_.weights[i / 16][i % 16], 4);
    for (size_t lane = 0; lane < jobs_.count(); ++lane) {
      uastc::Block& block = jobs_[lane].block;
      block = {static_cast<uint8_t>(modes[lane]),
               static_cast<uint8_t>(variants[lane]),
               ends[lane],
               weights[lane],
               {}};
      toRgba(block);
      orient(block);
      jobs_[lane].decoded = texelsOf(block);
    }
  }

  // Puts the channels of the ends where they belong.
  void toRgba(uastc::Block& block) const {
    const Mode& mode = block.form();
    const int count = channelsOf(mode);
    for (int i = 0; i < 2 * mode.subsets(); ++i) {
      uastc::Color& end = block.ends[i / 2][i % 2];
      if (mode.planes == 2) std::swap(end[block.variant], end[count - 1]);
      end[3] = count > colors_ ? end[colors_] : 255;
      if (kind_.isGrey) end[1] = end[2] = end[0];
    }
    if (mode.planes == 2 && kind_.isGrey) block.variant = 3;
  }

  const JobLanes& jobs_;
  uastc::Kind kind_;
  const uastc::Settings& settings_;
  const Plan& plan_;
  int colors_;
  // The colour channels, of which grey has one, and then alpha. The last is alpha too.
  Plane channels_[4];
  V errorAsOpaque_ = zero();
  Mask isCutOut_;
  V bitPrice_ = jobs_.load(&Job::bitPrice);
  Estimates estimates_;
  std::pair<const uastc::Pattern*, int> estimated_{nullptr, 0};
  Encoding candidate_{};
  Encoding best_{};
};

void searchAll(uastc::Jobs jobs, uastc::Kind kind, const uastc::Settings& settings) {
  for (size_t first = 0; first < jobs.size(); first += kBlockLanes)
    Searcher(JobLanes(jobs, first), kind, settings).run();
}

uastc::Search makeSearch() { return searchAll; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(uastc::Search, chosenSearch, makeSearch)
}  // namespace

const uastc::Search& uastc::search() { return chosenSearch(); }

}  // namespace texelkit
#endif
