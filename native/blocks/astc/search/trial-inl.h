// Encodes a block in each lane, all with one split and one grid, by fitting weights and end points in turns.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_TRIAL_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_TRIAL_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_TRIAL_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_TRIAL_INL_H_
#endif

#include "blocks/astc/search/ends-inl.h"
#include "blocks/astc/search/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

template <int kChannels>
class alignas(sizeof(V)) TrialRunner {
 public:
  explicit TrialRunner(const Search& search) : texels_(search), search_(search) {}

  // At most one trial for each lane.
  void run(std::span<const Trial> trials, Fitting fitting) {
    const Ranges ranges = load(trials);
    const WeightQuantizer weightQuantizer(ranges.weights);
    const ColorQuantizer colorQuantizer(ranges.colors);
    startWeights(weightQuantizer, fitting.spans);
    for (int round = 1; round <= fitting.rounds; ++round) {
      fitLines();
      // Rounded ends would hold the weights where they are.
      const bool rounded = 2 * round > fitting.rounds;
      if (rounded) codeLines(colorQuantizer);
      for (int plane = 0; plane < division_.planes; ++plane) {
        for (int part = 0; part < division_.parts; ++part) {
          targets_.project(texels_, division_, part, plane,
                           rounded ? coded_[part].line : fits_[part].unrounded());
        }
        planes_[plane].follow(*grid_, targets_, weightQuantizer);
      }
      if (rounded) keepBetter(trials, decodedError());
    }
  }

 private:
  // In 64ths of a line.
  static constexpr float kMostOvershoot = 20;

  struct Ranges {
    PerLane<const Ladder*> weights;
    PerLane<const Ladder*> colors;
  };

  Ranges load(std::span<const Trial> trials) {
    const Split split = trials[0].choice.split;
    grid_ = &search_.footprint.grids[trials[0].choice.grid];
    PerLane<Block*> blocks;
    PerLane<int> variants;
    PerLane<float> levels, families;
    Ranges ranges;
    for (size_t lane = 0; lane < kBlockLanes; ++lane) {
      const auto& [block, choice] = trials[std::min(lane, trials.size() - 1)];
      blocks.lanes[lane] = block;
      variants.lanes[lane] = choice.variant;
      levels.lanes[lane] = static_cast<float>(kRanges[choice.range].levels());
      families.lanes[lane] = static_cast<float>(choice.family);
      ranges.weights.lanes[lane] = &kWeightQuantization[choice.range].ladder;
      ranges.colors.lanes[lane] = &kColorQuantization[choice.colorRange].ladder;
    }
    texels_.load(search_, blocks);
    division_.set(search_.footprint, split, variants);
    levels_ = hn::LoadU(Floats(), levels.lanes);
    family_ = hn::LoadU(Floats(), families.lanes);
    return ranges;
  }

  void startWeights(const WeightQuantizer& quantizer, int spans) {
    for (int part = 0; part < division_.parts; ++part) ideal_[part].fit(texels_, division_, part, family_);
    for (int plane = 0; plane < division_.planes; ++plane) {
      V below = splat(kMostOvershoot), above = below;
      for (int part = 0; part < division_.parts; ++part) {
        targets_.project(texels_, division_, part, plane, ideal_[part].line);
        if (!grid_->full) limitOvershoot(ideal_[part].line, plane, below, above);
      }
      planes_[plane].start(*grid_, targets_, quantizer, levels_, hn::Neg(below), splat(64) + above, spans);
    }
  }

  // To how far the line can grow before a channel leaves its byte.
  HWY_INLINE void limitOvershoot(const Line<kChannels>& line, int plane, V& below, V& above) const {
    for (int c = 0; c < kChannels; ++c) {
      const V change = line.to[c] - line.from[c];
      const V perValue = splat(64) / (hn::Abs(change) + splat(kTiny));
      const Mask rises = hn::Gt(change, zero());
      const V before = hn::IfThenElse(rises, line.from[c], splat(255) - line.from[c]);
      const V after = hn::IfThenElse(rises, splat(255) - line.to[c], line.to[c]);
      replace(division_.inPlane(plane, c), below, hn::Min(below, hn::Max(before, splat(0.5f)) * perValue));
      replace(division_.inPlane(plane, c), above, hn::Min(above, hn::Max(after, splat(0.5f)) * perValue));
    }
  }

  void fitLines() {
    for (int plane = 0; plane < division_.planes; ++plane) {
      for (int part = 0; part < division_.parts; ++part) {
        fits_[part].fit(texels_, division_, part, plane, ideal_[part].moments, planes_[plane].texels);
      }
    }
  }

  // All parts have offsets, or none.
  void codeLines(const ColorQuantizer& quantizer) {
    V plainError = zero(), longest = zero();
    for (int part = 0; part < division_.parts; ++part) {
      coded_[part] = LineCoder(fits_[part], quantizer).plain(family_);
      plainError += coded_[part].error;
      for (const ChannelFit& fit : fits_[part].channels)
        longest = hn::Max(longest, hn::Abs(fit.to - fit.from));
    }
    const Mask free = hn::Eq(family_, splat(static_cast<float>(Family::Free)));
    Mask offsets = hn::And(hn::And(free, hn::Lt(longest, splat(40))), hn::Gt(quantizer.step(), splat(1.1f)));
    if (any(offsets)) {
      CodedLine<kChannels> others[kMaxLines];
      V error = zero();
      for (int part = 0; part < division_.parts; ++part) {
        others[part] = LineCoder(fits_[part], quantizer).withOffsets();
        error += others[part].error;
      }
      offsets = hn::And(offsets, hn::Lt(error, plainError));
      for (int part = 0; part < division_.parts; ++part) coded_[part].replaceWhere(offsets, others[part]);
    }
    offsets_ = hn::IfThenElseZero(offsets, splat(1));
  }

  // Exactly that of the decoder's bytes: no value here has more than 24 bits.
  V decodedError() const {
    const float gain = search_.srgb ? 256 : 257;
    const V unit = splat(1.f / 16384);
    V error = zero();
    for (int c = 0; c < kChannels; ++c) {
      V starts[kMaxLines], steps[kMaxLines];
      for (int part = 0; part < kMaxLines; ++part) {
        const Line<kChannels>& line = coded_[std::min(part, division_.parts - 1)].line;
        starts[part] = hn::MulAdd(line.from[c], splat(64 * gain), splat(search_.srgb ? 8192 : 32)) * unit -
                       texels_.origin[c];
        steps[part] = (line.to[c] - line.from[c]) * splat(gain) * unit;
      }
      const V unscale = splat(1 / texels_.scaleOf(c));
      V sum = zero();
      for (int i = 0; i < texels_.count; ++i) {
        V weight = planes_[0].texels[i], start = starts[0], step = steps[0];
        if (division_.planes == 2) replace(division_.inPlane(1, c), weight, planes_[1].texels[i]);
        for (int part = 1; part < kMaxLines && division_.parts > 1; ++part) {
          replace(division_.holds(part, i), start, starts[part]);
          replace(division_.holds(part, i), step, steps[part]);
        }
        const V miss = hn::Floor(hn::MulAdd(weight, step, start)) - hn::Round(texels_.values[i][c] * unscale);
        sum = hn::MulAdd(miss, miss, sum);
      }
      error += c == 3 && search_.alpha == Alpha::Hard ? sum * splat(kSpoiledAlpha) : sum;
    }
    return error;
  }

  // Four vectors of bytes, as four bytes for each lane.
  static HWY_INLINE void packBytes(const V* values, int count, PerLane<int32_t>& packed) {
    auto word = hn::Zero(Words());
    for (int i = 0; i < std::min(count, 4); ++i)
      word |= hn::ShiftLeftSame(hn::ConvertTo(Words(), values[i]), 8 * i);
    hn::StoreU(word, Words(), packed.lanes);
  }

  void keepBetter(std::span<const Trial> trials, V error) const {
    const auto errors = toLanes(error), offsets = toLanes(offsets_);
    const int points = static_cast<int>(grid_->points.size());
    const int words = divideRoundingUp(points, 4);
    PerLane<int32_t> colors[kMaxLines][2], weights[2][kMaxWeights / 4];
    for (int part = 0; part < division_.parts; ++part) {
      for (int i = 0; i < 2; ++i)
        packBytes(coded_[part].values + 4 * i, 2 * kChannels - 4 * i, colors[part][i]);
    }
    for (int plane = 0; plane < division_.planes; ++plane) {
      for (int i = 0; i < words; ++i)
        packBytes(planes_[plane].points + 4 * i, points - 4 * i, weights[plane][i]);
    }
    for (size_t lane = 0; lane < trials.size(); ++lane) {
      Block& block = *trials[lane].block;
      if (!block.losesTo(trials[lane].choice, errors.lanes[lane])) continue;
      block.error = errors.lanes[lane];
      block.solid = false;
      Encoding& best = block.best;
      best.choice = trials[lane].choice;
      best.offsets = offsets.lanes[lane] != 0;
      for (int part = 0; part < division_.parts; ++part) {
        for (int i = 0; i < 2; ++i) std::memcpy(&best.colors[part][4 * i], &colors[part][i].lanes[lane], 4);
      }
      for (int plane = 0; plane < division_.planes; ++plane) {
        for (int i = 0; i < words; ++i)
          std::memcpy(&best.weights[plane][4 * i], &weights[plane][i].lanes[lane], 4);
      }
    }
  }

  Texels<kChannels> texels_;
  Division division_;
  V levels_;
  V family_;
  IdealLine<kChannels> ideal_[kMaxLines];
  Targets targets_;
  WeightPlane planes_[2];
  LineFit<kChannels> fits_[kMaxLines];
  CodedLine<kChannels> coded_[kMaxLines];
  V offsets_;
  const Search& search_;
  const Grid* grid_ = nullptr;
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
