// The colour block and the one-channel block. Each has a mode with more steps, and one with fewer steps and
// special values.
#include "blocks/bc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/bc/encode_bc1_to_bc5.cpp"
#include <hwy/foreach_target.h>

#include "blocks/fit/line_fitter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;

// By effort.
constexpr bc::LineSearch kColorSearches[] = {
    {1, 1, 1, 0}, {1, 1, 2, 0}, {1, 2, 2, 0}, {3, 1, 2, 0},  {3, 2, 2, 0},  {4, 2, 2, 0},
    {5, 2, 4, 0}, {8, 2, 4, 0}, {8, 2, 4, 1}, {12, 3, 4, 2}, {16, 4, 4, 6},
};
constexpr bc::LineSearch kChannelSearches[] = {
    {1, 1, 1, 0}, {1, 2, 1, 0},  {1, 2, 2, 0},  {1, 2, 2, 1},  {3, 1, 2, 1},  {4, 1, 2, 1},
    {8, 2, 2, 1}, {10, 2, 2, 2}, {12, 2, 4, 2}, {16, 3, 4, 4}, {16, 4, 4, 8},
};

// The best of the modes tried so far.
template <int kChannels, bool kRounds = true>
struct Choice {
  Choice() : line(Line<kChannels>::none()), indices(planeOf(0)), steps(zero()) {}

  // Texels of weight 0 take their `specials` index. `extraError` is what that costs.
  void consider(const Plane* channels, const Plane& weights, const Plane& specials, V extraError,
                const bc::LineFormat& format, const bc::LineSearch& search) {
    if (!any(extraError < line.error)) return;
    LineFitter<kChannels, kRounds> fitter(channels, weights, format);
    Line<kChannels> found = fitter.fit(search);
    const Plane chosen = fitter.index(found);
    found.error += extraError;
    const Mask better = found.error < line.error;
    for (int i = 0; i < 16; ++i) {
      replace(better, indices[i], hn::IfThenElse(weights[i] > zero(), chosen[i], specials[i]));
    }
    replace(better, steps, splat(static_cast<float>(format.steps)));
    line.keepBetter(found);
  }

  template <class AnyBatch, class Pack>
  void write(const AnyBatch& batch, size_t first, const Pack& pack) const {
    const auto laneEnds = splitEnds(line.ends);
    const auto laneIndices = splitIndices(indices);
    const LaneValues laneSteps(steps);
    for (size_t lane = 0; lane < kBlockLanes && first + lane < batch.count; ++lane) {
      pack(laneEnds[lane], laneSteps[lane], laneIndices[lane], batch.destinations[first + lane]);
    }
  }

  Line<kChannels> line;
  Plane indices;
  V steps;
};

void encodeColors(const bc::Batch& batch, bc::ColorForm form, int effort) {
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    const Plane rgb[] = {loadChannel(batch, first, 0), loadChannel(batch, first, 1),
                         loadChannel(batch, first, 2)};
    Plane visible = planeOf(1);
    V needsThree = zero();
    if (form == bc::ColorForm::CutOut) {
      const Plane alpha = loadChannel(batch, first, 3);
      for (int i = 0; i < 16; ++i) {
        replace(alpha[i] < splat(128), visible[i], zero());
        replace(alpha[i] < splat(128), needsThree, splat(kWorst));
      }
    }
    const Plane transparent = planeOf(3);
    Choice<3> choice;
    choice.consider(rgb, visible, transparent, needsThree, {3, {5, 6, 5}}, kColorSearches[effort]);
    if (form != bc::ColorForm::FourColors) {
      choice.consider(rgb, visible, transparent, zero(), {2, {5, 6, 5}}, kColorSearches[effort]);
    }
    choice.write(batch, first, bc::packColor);
  }
}

// Leaves the texels within `reach` of the lowest or the highest value to the special indices.
template <bool kRounds>
void considerExtremes(Choice<1, kRounds>& choice, const Plane& values, V reach, V extraError, float lowest,
                      const bc::LineSearch& search) {
  Plane weights;
  Plane specials;
  for (int i = 0; i < 16; ++i) {
    const V distance = hn::Min(values[i] - splat(lowest), splat(255) - values[i]);
    weights[i] = hn::IfThenElseZero(distance > reach, splat(1));
    specials[i] = hn::IfThenElse(values[i] < splat(128), splat(6), splat(7));
    extraError += hn::IfThenZeroElse(distance > reach, square(distance));
  }
  choice.consider(&values, weights, specials, extraError, {.steps = 5, .bits = {8}, .lowest = lowest},
                  search);
}

template <bool kRounds, class AnyBatch>
void encodeChannel(Plane values, bool isSigned, int effort, const AnyBatch& batch, size_t first) {
  const float lowest = isSigned ? 1 : 0;
  bc::LineSearch search = kChannelSearches[effort];
  // Fine values often span less than a code, and only a search with several starts tries ends around them.
  if (!kRounds) search.starts = std::max(search.starts, 2);
  for (V& value : values.texels) value = hn::Max(value, splat(lowest));
  const auto [least, most] = rangeOf(values);
  const Plane all = planeOf(1);
  Choice<1, kRounds> choice;
  choice.consider(&values, all, all, zero(), {.steps = 7, .bits = {8}, .lowest = lowest}, search);
  considerExtremes(choice, values, zero(), zero(), lowest, search);
  const V margin = hn::Min(least - splat(lowest), splat(255) - most);
  for (int widening = 1; widening <= (effort + 2) / 4; ++widening) {
    const V reach = (most - least) * splat(static_cast<float>(widening) / 20);
    considerExtremes(choice, values, reach, hn::IfThenElseZero(margin > reach, splat(kWorst)), lowest,
                     search);
  }
  choice.write(batch, first,
               [&](const bc::EndPair& ends, int steps, const bc::Indices& indices, uint8_t* block) {
                 bc::packChannel(ends, steps, indices, isSigned, block);
               });
}

void encodeChannels(const bc::Batch& batch, bc::ChannelForm form, int effort) {
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    encodeChannel<true>(loadChannel(batch, first, form.channel), form.isSigned, effort, batch, first);
  }
}

void encodeFineChannels(const bc::FineBatch& batch, bool isSigned, int effort) {
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    Plane values;
    for (int i = 0; i < 16; ++i) values[i] = hn::Load(Floats(), batch.values[0][i] + first);
    encodeChannel<false>(values, isSigned, effort, batch, first);
  }
}

bc::FineChannelEncoder makeFineChannelEncoder() { return encodeFineChannels; }
bc::ColorEncoder makeColorEncoder() { return encodeColors; }
bc::ChannelEncoder makeChannelEncoder() { return encodeChannels; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(bc::ColorEncoder, chosenColorEncoder, makeColorEncoder)
TEXELKIT_EXPORT_KERNELS(bc::ChannelEncoder, chosenChannelEncoder, makeChannelEncoder)
TEXELKIT_EXPORT_KERNELS(bc::FineChannelEncoder, chosenFineChannelEncoder, makeFineChannelEncoder)
}  // namespace

const bc::ColorEncoder& bc::colorEncoder() { return chosenColorEncoder(); }
const bc::ChannelEncoder& bc::channelEncoder() { return chosenChannelEncoder(); }
const bc::FineChannelEncoder& bc::fineChannelEncoder() { return chosenFineChannelEncoder(); }

}  // namespace texelkit
#endif
