// Foretells the error of every block mode and family, as the sum of four losses that are measured apart: the
// distance of the colours from their lines, a coarse grid, rounded weights and rounded end points. The
// factors in this file are empirical: they allow for what the fitting in a trial wins back.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_ESTIMATE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_ESTIMATE_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_ESTIMATE_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_ESTIMATE_INL_H_
#endif

#include "blocks/astc/search/lines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

// Tagged with 4 * option + family.
using Estimates = Ranking<6, 12>;

// What a grid and a range of weights lose of the texels' places along their lines.
class WeightLosses {
 public:
  HWY_INLINE void clear(const Footprint& footprint) {
    spread_ = splat(kTiny);
    for (size_t grid = 0; grid < footprint.grids.size(); ++grid) coarseness_[grid] = zero();
    for (int range = 0; range < kWeightRangeCount; ++range)
      rounding_[0][range] = rounding_[1][range] = zero();
  }

  void addPlane(const Footprint& footprint, const Targets& targets) {
    addCoarseness(footprint, targets);
    addRounding(footprint.texels, targets);
  }

  HWY_INLINE void finish(const Footprint& footprint) {
    const V inverse = splat(1) / spread_;
    for (size_t index = 0; index < footprint.grids.size(); ++index) {
      const Grid& grid = footprint.grids[index];
      // What a coarse grid keeps spans less, and gets finer steps.
      const V kept = hn::Max(hn::NegMulAdd(coarseness_[index], inverse * splat(1.5f), splat(1)), zero());
      roundingGain_[index] = grid.full ? splat(1) : kept * splat(0.7f * grid.noiseGain);
    }
  }

  HWY_INLINE V of(const ModeOption& option, bool full) const {
    return hn::MulAdd(rounding_[full][option.range], roundingGain_[option.grid], coarseness_[option.grid]);
  }

 private:
  static constexpr int kMaxGrids = (kMaxBlockSide - 1) * (kMaxBlockSide - 1);
  // With more levels, the rounding errors are close to uniform.
  static constexpr int kMeasuredRanges = 6;

  // Interpolation is nearly separable, so the least-squares fit of a grid is a projection along each side.
  HWY_INLINE void addCoarseness(const Footprint& footprint, const Targets& targets) {
    V sum = zero(), squares = zero();
    for (int i = 0; i < footprint.texels; ++i) {
      places_[i] = (targets.weights[i] - splat(32)) * hn::Sqrt(targets.costs[i]);
      sum += places_[i];
      squares = hn::MulAdd(places_[i], places_[i], squares);
    }
    spread_ += hn::Max(squares - sum * sum * splat(1.f / footprint.texels), zero());
    for (size_t index = 0; index < footprint.grids.size(); ++index) {
      const Grid& grid = footprint.grids[index];
      if (index == 0 || footprint.grids[index - 1].size.width != grid.size.width)
        multiplyRows(footprint, grid.size.width);
      if (grid.full) continue;
      const std::vector<float>& projection = footprint.down[grid.size.height].projection;
      V lost = squares;
      for (size_t i = 0; i < projection.size(); ++i)
        lost = hn::NegMulAdd(rowProducts_[i], splat(projection[i]), lost);
      coarseness_[index] += hn::Max(lost, zero());
    }
  }

  // The products of each pair of rows, once they are cut down to what `gridWidth` weights can express.
  HWY_INLINE void multiplyRows(const Footprint& footprint, int gridWidth) {
    const auto [width, height] = footprint.size;
    const float* basis = footprint.across[gridWidth].rows.data();
    for (int i = 0; i < height * (height + 1) / 2; ++i) rowProducts_[i] = zero();
    for (int k = 0; k < gridWidth; ++k, basis += width) {
      V column[kMaxBlockSide];
      for (int y = 0, i = 0; y < height; ++y) {
        V sum = zero();
        for (int x = 0; x < width; ++x) sum = hn::MulAdd(places_[y * width + x], splat(basis[x]), sum);
        column[y] = sum;
        for (int other = 0; other <= y; ++other, ++i)
          rowProducts_[i] = hn::MulAdd(sum, column[other], rowProducts_[i]);
      }
    }
  }

  HWY_INLINE void addRounding(int texels, const Targets& targets) {
    V total = zero(), sum = zero(), squares = zero();
    for (int i = 0; i < texels; ++i) {
      total += targets.costs[i];
      sum = hn::MulAdd(targets.costs[i], targets.weights[i], sum);
      squares = hn::MulAdd(targets.costs[i] * targets.weights[i], targets.weights[i], squares);
    }
    const V inverse = splat(1) / total;
    const V spread = squares - sum * sum * inverse;
    for (int range = 0; range < kWeightRangeCount; ++range) {
      const auto levels = static_cast<float>(kRanges[range].levels());
      const V uniform = total * splat(64 * 64 / (12 * levels * levels));
      V measured = uniform * splat(0.65f);
      if (range < kMeasuredRanges) {
        // What is left once the ends are fitted to the rounded weights.
        V rounded = zero(), roundedSquares = zero(), products = zero();
        for (int i = 0; i < texels; ++i) {
          const V level = hn::Round(targets.weights[i] * splat((levels - 1) / 64));
          const V weighted = level * targets.costs[i];
          rounded += weighted;
          roundedSquares = hn::MulAdd(weighted, level, roundedSquares);
          products = hn::MulAdd(weighted, targets.weights[i], products);
        }
        const V explained = square(products - rounded * sum * inverse) /
                            (hn::Max(roundedSquares - rounded * rounded * inverse, zero()) + splat(kTiny));
        measured = hn::Max(spread - explained, zero());
        // A trial looks for a luckier span.
        measured = hn::Min(measured, measured * splat(0.3f) + uniform * splat(0.35f));
      }
      rounding_[1][range] += measured;
      rounding_[0][range] += hn::MulAdd(measured - uniform, splat(0.25f), uniform);
    }
  }

  V places_[kMaxTexels];
  V rowProducts_[kMaxBlockSide * (kMaxBlockSide + 1) / 2];
  V spread_;
  V coarseness_[kMaxGrids];
  V roundingGain_[kMaxGrids];
  // For coarse grids and for the full one, by range.
  V rounding_[2][kWeightRangeCount];
};

// What a family and a range of colours lose.
class ColorLosses {
 public:
  HWY_INLINE void clear() {
    for (auto& byRange : losses_) {
      byRange[0] = splat(kWorst);
      for (int range = kLowestColorRange; range < kRangeCount; ++range) byRange[range] = splat(kTiny);
    }
  }

  template <int kChannels>
  void addPart(const Texels<kChannels>& texels, const Division& division, const IdealLine<kChannels>& ideal) {
    const V count = ideal.moments.count;
    const V* axis = ideal.axis.direction;
    V mean[3];
    for (int c = 0; c < 3; ++c) mean[c] = texels.fromStored(ideal.moments.mean[c], c);
    const V grey[3] = {splat(1), splat(1), splat(1)};
    const V offGrey =
        (count * crossSquared(mean, grey) + ideal.axis.spread * crossSquared(axis, grey)) * splat(1.f / 3);
    const V offShades = count * ideal.axis.spread * crossSquared(mean, axis) /
                        (count * dot<3>(mean, mean) + ideal.axis.spread * dot<3>(axis, axis) + splat(kTiny));
    // A colour channel in the second plane is of no use to a family that ties it to the others.
    const V barred = hn::IfThenElseZero(
        hn::And(hn::Ge(division.secondChannel, zero()), hn::Lt(division.secondChannel, splat(3))),
        splat(kWorst));
    const V offLine[kFamilies] = {offGrey + barred, offShades + barred, zero()};
    const V fineness[kFamilies] = {splat(0.5f), splat(1.1f), finenessOf(ideal.line)};
    const V perSquaredStep = count * splat(1.f / 12);
    for (int family = 0; family < kFamilies; ++family) {
      const V base = ideal.residual + offLine[family];
      for (int range = kLowestColorRange; range < kRangeCount; ++range) {
        const float step = 255.f / static_cast<float>(kRanges[range].levels() - 1);
        const V rounding = hn::MulAdd(fineness[family], splat(step * step - 1), splat(2.1f));
        losses_[family][range] += hn::MulAdd(rounding, perSquaredStep, base);
      }
    }
  }

  HWY_INLINE V of(int family, int range) const { return losses_[family][range]; }

 private:
  static HWY_INLINE V crossSquared(const V* a, const V* b) {
    return square(a[0] * b[1] - a[1] * b[0]) + square(a[1] * b[2] - a[2] * b[1]) +
           square(a[2] * b[0] - a[0] * b[2]);
  }

  // Offsets halve the steps of a short line, and blue contraction those of red and green near grey.
  template <int kChannels>
  static HWY_INLINE V finenessOf(const Line<kChannels>& line) {
    V longest = zero(), farthest = zero();
    for (int c = 0; c < kChannels; ++c) longest = hn::Max(longest, hn::Abs(line.to[c] - line.from[c]));
    for (const V* end : {line.from, line.to}) {
      for (int c = 0; c < 2; ++c)
        farthest = hn::Max(farthest, hn::Abs(end[c] + end[c] - end[2] - splat(127.5f)));
    }
    return hn::IfThenElse(hn::Lt(longest, splat(32)), splat(0.27f), splat(1)) *
           hn::IfThenElse(hn::Lt(farthest, splat(130)), splat(0.67f), splat(1));
  }

  V losses_[kFamilies][kRangeCount];
};

class Estimator {
 public:
  template <int kChannels>
  Estimates estimate(const Search& search, Split split, const Texels<kChannels>& texels,
                     const Division& division) {
    colors_.clear();
    weights_.clear(search.footprint);
    IdealLine<kChannels> ideal;
    for (int part = 0; part < division.parts; ++part) {
      ideal.fit(texels, division, part, splat(static_cast<float>(Family::Free)));
      colors_.addPart(texels, division, ideal);
      targets_.project(texels, division, part, 0, ideal.line);
    }
    weights_.addPlane(search.footprint, targets_);
    if (division.planes == 2) {
      targets_.project(texels, division, 0, 1, ideal.line);
      weights_.addPlane(search.footprint, targets_);
    }
    weights_.finish(search.footprint);
    return rankOptions(search, split);
  }

 private:
  Estimates rankOptions(const Search& search, Split split) const {
    Estimates ranking;
    const std::vector<ModeOption>& options = search.footprint.options[static_cast<int>(split)];
    const int leastPairs = pairsOf(Family::Grey, search.alpha);
    for (int index = 0; index < std::ssize(options); ++index) {
      const ModeOption& option = options[index];
      const bool full = option.grid == search.footprint.fullGrid;
      if (search.alpha == Alpha::Hard && !full) continue;
      const V weights = weights_.of(option, full);
      V best = splat(kWorst);
      for (int family = 0; family < kFamilies; ++family) {
        const V colors = colors_.of(family, option.colorRanges[leastPairs - 1 + family]);
        best = hn::Min(best, Estimates::tagged(weights + colors, 4 * index + family));
      }
      ranking.add(best);
    }
    return ranking;
  }

  Targets targets_;
  WeightLosses weights_;
  ColorLosses colors_;
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
