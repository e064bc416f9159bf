// Finds the line that a block format can store with the least squared error.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_FIT_LINE_FITTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_FIT_LINE_FITTER_INL_H_
#undef TEXELKIT_BLOCKS_FIT_LINE_FITTER_INL_H_
#else
#define TEXELKIT_BLOCKS_FIT_LINE_FITTER_INL_H_
#endif

#include "blocks/fit/ends-inl.h"
#include "blocks/fit/line.h"
#include "blocks/fit/principal_axis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

// Alternates between the best indices for the ends and the best ends for the indices, from several starts.
// Without `kRounds`, the decoder is taken to keep the fractions between the ends.
template <int kChannels, bool kRounds = true>
class LineFitter {
 public:
  using Fit = Line<kChannels>;

  // A weight is 1 for a texel on the line, else 0. All arguments must outlive the fitter.
  LineFitter(const Plane* channels, const Plane& weights, const bc::LineFormat& format,
             const PinnedAlpha* pinned = nullptr)
      : channels_(channels), weights_(weights), format_(format), pinned_(pinned) {
    const auto steps = static_cast<float>(format.steps);
    roundingBias_ = !kRounds ? 0 : format.isBc7 ? 1.0f / 128 : (1 - steps) / (2 * steps);
    meanBias_ = format.isBc7 ? 0 : roundingBias_ * (steps - 1) / (steps + 1);
    for (int c = 0; c < kChannels; ++c)
      grids_[c] = EndGrid(format.bits[c], format.parityBits > 0, format.lowest);
  }

  HWY_NOINLINE Fit fit(const bc::LineSearch& search) {
    center();
    const Plane places = placesAlongAxis(centered_);
    const auto steps = static_cast<float>(format_.steps);
    Fit best = Fit::none();
    Plane shares;
    for (int start = 0; start < search.starts && any(best.error > zero()); ++start) {
      const auto [low, high] = bc::kStarts[start];
      if (low + high > steps) continue;
      for (int i = 0; i < 16; ++i) {
        shares[i] = shareOf(nearestIndex(hn::MulAdd(places[i], splat(steps - low - high), splat(low))));
      }
      for (int round = 0; round < search.rounds; ++round) {
        Fit line = bestEnds(shares, search);
        line.error = measure(line, shares);
        best.keepBetter(line);
      }
    }
    if (search.starts > 1) enclose(best);
    if constexpr (kChannels > 1) {
      if (search.greyReach > 0) scanGrey(search.greyReach, best);
    }
    for (int round = 0; round < search.polishes; ++round) {
      const V before = best.error;
      for (int c = 0; c < kChannels; ++c) scan(c, c, 1, best);
      if (!any(best.error < before)) break;
    }
    return best;
  }

  // The indices for a line, and its error with them. The decoder's rounding can make the second nearest step
  // the better one, so both are tried.
  HWY_NOINLINE Plane index(Fit& line) const {
    const Projection projection = project(line);
    Plane indices;
    line.error = zero();
    for (int i = 0; i < 16; ++i) {
      const V below =
          hn::Clamp(hn::Floor(placeOf(projection, i)), zero(), splat(static_cast<float>(format_.steps - 1)));
      const V above = below + splat(1);
      const V errorBelow = errorOf(projection, i, shareOf(below));
      const V errorAbove = errorOf(projection, i, shareOf(above));
      indices[i] = hn::IfThenElse(errorAbove < errorBelow, above, below);
      line.error = hn::MulAdd(hn::Min(errorBelow, errorAbove), weights_[i], line.error);
    }
    return indices;
  }

 private:
  struct Projection {
    V origin[kChannels];  // with the bias that makes rounding to nearest match the decoder
    V span[kChannels];
    V toPlace[kChannels];
    V offset;
  };

  HWY_INLINE void center() {
    count_ = zero();
    for (int i = 0; i < 16; ++i) count_ += weights_[i];
    count_ = hn::Max(count_, splat(1));
    for (int c = 0; c < kChannels; ++c) {
      V sum = zero();
      for (int i = 0; i < 16; ++i) sum = hn::MulAdd(channels_[c][i], weights_[i], sum);
      mean_[c] = sum / count_;
      for (int i = 0; i < 16; ++i) centered_[c][i] = (channels_[c][i] - mean_[c]) * weights_[i];
    }
  }

  HWY_INLINE V nearestIndex(V place) const {
    return hn::Round(hn::Clamp(place, zero(), splat(static_cast<float>(format_.steps))));
  }

  // The second end's share.
  HWY_INLINE V shareOf(V index) const {
    const auto steps = static_cast<float>(format_.steps);
    return format_.isBc7 ? hn::Round(index * splat(64 / steps)) * splat(1.0f / 64) : index * splat(1 / steps);
  }

  HWY_INLINE Projection project(const Fit& line) const {
    Projection projection;
    V length = splat(1e-3f);
    for (int c = 0; c < kChannels; ++c) {
      projection.origin[c] = line.ends[0][c] + splat(roundingBias_);
      projection.span[c] = line.ends[1][c] - line.ends[0][c];
      length = hn::MulAdd(projection.span[c], projection.span[c], length);
    }
    const V scale = splat(static_cast<float>(format_.steps)) / length;
    projection.offset = zero();
    for (int c = 0; c < kChannels; ++c) {
      projection.toPlace[c] = projection.span[c] * scale;
      projection.offset = hn::NegMulAdd(projection.origin[c], projection.toPlace[c], projection.offset);
    }
    return projection;
  }

  HWY_INLINE V placeOf(const Projection& projection, int texel) const {
    V place = projection.offset;
    for (int c = 0; c < kChannels; ++c) place = hn::MulAdd(channels_[c][texel], projection.toPlace[c], place);
    return place;
  }

  HWY_INLINE V errorOf(const Projection& projection, int texel, V share) const {
    V error = zero();
    for (int c = 0; c < kChannels; ++c) {
      const V value = hn::MulAdd(projection.span[c], share, projection.origin[c]);
      const V miss = (kRounds ? hn::Round(value) : value) - channels_[c][texel];
      error = c == 0 ? miss * miss : hn::MulAdd(miss, miss, error);
    }
    return error;
  }

  // Gives each texel the nearest step, and returns the error.
  HWY_NOINLINE V measure(const Fit& line, Plane& HWY_RESTRICT shares) const {
    const Projection projection = project(line);
    V error = zero();
    for (int i = 0; i < 16; ++i) shares[i] = shareOf(nearestIndex(placeOf(projection, i)));
    for (int i = 0; i < 16; ++i) error = hn::MulAdd(errorOf(projection, i, shares[i]), weights_[i], error);
    return error;
  }

  // With fixed shares, each channel's error is a quadratic in its two ends x, taken from the mean:
  // own[0] x0² + own[1] x1² + 2 shared x0 x1 + 2 pull (x0 - x1).
  struct Quadratic {
    V own[2];
    V inverseOwn[2];
    V shared;
    V pull[kChannels];
    V minimum[2][kChannels];
  };

  HWY_INLINE Quadratic quadraticOf(const Plane& shares) const {
    Quadratic q;
    V sum = zero();
    // A faint pull between the ends keeps the minimum unique when all shares are equal.
    V squares = splat(1e-3f);
    for (V& pull : q.pull) pull = zero();
    for (int i = 0; i < 16; ++i) {
      const V share = shares[i] * weights_[i];
      sum += share;
      squares = hn::MulAdd(share, share, squares);
      for (int c = 0; c < kChannels; ++c) q.pull[c] = hn::MulAdd(share, centered_[c][i], q.pull[c]);
    }
    q.own[0] = count_ - sum - sum + squares;
    q.own[1] = squares;
    q.shared = sum - squares;
    for (int end = 0; end < 2; ++end) q.inverseOwn[end] = splat(1) / q.own[end];
    const V inverse = splat(1) / hn::MulSub(count_, squares, sum * sum);
    for (int c = 0; c < kChannels; ++c) {
      q.minimum[0][c] = hn::Neg(q.pull[c] * inverse * sum);
      q.minimum[1][c] = q.pull[c] * inverse * (count_ - sum);
    }
    return q;
  }

  // Rounds one end, and lets the other make up for it. Adds the quadratic's value to the line's error.
  HWY_INLINE void roundChannel(const Quadratic& q, int c, const V (&parities)[2], int roundings,
                               Fit& line) const {
    const V mean = mean_[c] - splat(meanBias_);
    V least = splat(kWorst);
    line.ends[0][c] = line.ends[1][c] = zero();
    for (int way = 0; way < roundings; ++way) {
      const int lead = way / 2;
      const int other = 1 - lead;
      const V pull = lead == 0 ? q.pull[c] : hn::Neg(q.pull[c]);
      const V first = grids_[c].nearest(q.minimum[lead][c] + mean, parities[lead],
                                        roundings == 1 ? 0
                                        : way % 2      ? 0.499f
                                                       : -0.499f);
      const V x = first - mean;
      const V slope = hn::NegMulAdd(q.shared, x, pull);
      const V second = grids_[c].nearest(hn::MulAdd(slope, q.inverseOwn[other], mean), parities[other]);
      const V y = second - mean;
      const V cost = hn::MulAdd(x, hn::MulAdd(q.own[lead], x, pull + pull),
                                y * hn::MulSub(q.own[other], y, slope + slope));
      replace(cost < least, line.ends[lead][c], first);
      replace(cost < least, line.ends[other][c], second);
      least = hn::Min(cost, least);
    }
    line.error += least;
  }

  HWY_INLINE void pin(Fit& line) const {
    for (int c = 0; pinned_ && c < kChannels; ++c) {
      for (auto& end : line.ends) replace(pinned_->where[c], end[c], pinned_->value);
    }
  }

  HWY_INLINE void guessParities(const Quadratic& q, V (&parities)[2]) const {
    V oddness[2] = {zero(), zero()};
    for (int end = 0; end < 2; ++end) {
      for (int c = 0; c < kChannels; ++c) oddness[end] += grids_[c].oddness(q.minimum[end][c] + mean_[c]);
    }
    if (format_.parityBits == 1)
      oddness[0] = oddness[1] = hn::MulAdd(oddness[0], q.own[0], oddness[1] * q.own[1]);
    for (int end = 0; end < 2; ++end) parities[end] = hn::IfThenElseZero(oddness[end] > zero(), splat(1));
  }

  HWY_NOINLINE Fit bestEnds(const Plane& shares, const bc::LineSearch& search) const {
    const Quadratic q = quadraticOf(shares);
    const int choices = search.allParities ? 1 << format_.parityBits : 1;
    Fit best = Fit::none();
    for (int choice = 0; choice < choices; ++choice) {
      V parities[2] = {splat(static_cast<float>(choice & 1)),
                       splat(static_cast<float>(format_.parityBits == 2 ? choice >> 1 : choice))};
      if (format_.parityBits > 0 && !search.allParities) guessParities(q, parities);
      if (format_.parityBits > 0 && pinned_) {
        for (V& parity : parities) replace(pinned_->where[3], parity, hn::Min(pinned_->value, splat(1)));
      }
      Fit line;
      line.error = zero();
      for (int c = 0; c < kChannels; ++c) roundChannel(q, c, parities, search.roundings, line);
      pin(line);
      if (choices == 1) return line;
      best.keepBetter(line);
    }
    return best;
  }

  HWY_INLINE V parityOf(V value) const {
    if (format_.parityBits == 0) return zero();
    const auto code = hn::ShiftRightSame(hn::ConvertTo(Words(), value), 8 - format_.bits[0]);
    return hn::ConvertTo(Floats(), code & hn::Set(Words(), 1));
  }

  HWY_INLINE void consider(Fit line, Fit& best) const {
    Plane shares;
    pin(line);
    line.error = measure(line, shares);
    best.keepBetter(line);
  }

  // Ends just outside the texels' range. Where that has fewer codes than the line has steps, they can hit
  // every texel exactly, which least squares cannot see.
  HWY_NOINLINE void enclose(Fit& best) const {
    Fit line = best;
    for (int c = 0; c < kChannels; ++c) {
      const auto [lowest, highest] = rangeOf(centered_[c]);
      const Mask rising = best.ends[0][c] <= best.ends[1][c];
      for (int end = 0; end < 2; ++end) {
        const V parity = parityOf(best.ends[end][c]);
        const V below = grids_[c].nearest(lowest + mean_[c], parity, -0.49f);
        const V above = grids_[c].nearest(highest + mean_[c], parity, 0.49f);
        line.ends[end][c] =
            end == 0 ? hn::IfThenElse(rising, below, above) : hn::IfThenElse(rising, above, below);
      }
    }
    consider(line, best);
  }

  // Tries all ends within `reach` places, moving the channels from `first` to `last` together. Unlike the
  // quadratic, this sees the decoder's rounding, and texels that change their index.
  HWY_NOINLINE void scan(int first, int last, int reach, Fit& best) const {
    const Fit from = best;
    const int side = 2 * reach + 1;
    for (int move = 0; move < side * side; ++move) {
      const int shifts[2] = {move % side - reach, move / side - reach};
      if (shifts[0] == 0 && shifts[1] == 0) continue;
      Fit line = from;
      for (int end = 0; end < 2; ++end) {
        for (int c = first; c <= last; ++c) {
          V& value = line.ends[end][c];
          value = grids_[c].nearest(value, parityOf(value), static_cast<float>(shifts[end]));
        }
      }
      consider(line, best);
    }
  }

  // Grey lies on a line, so all its error comes from rounding, and lucky ends pay most.
  HWY_INLINE void scanGrey(int reach, Fit& best) const {
    V tint = zero();
    for (int i = 0; i < 16; ++i) {
      tint += hn::AbsDiff(channels_[0][i], channels_[1][i]) + hn::AbsDiff(channels_[0][i], channels_[2][i]);
    }
    if (!any(hn::And(tint == zero(), best.error > zero()))) return;
    Fit line = best;
    scan(0, 2, reach, line);
    replace(tint > zero(), line.error, splat(kWorst));
    best.keepBetter(line);
  }

  const Plane* channels_;
  const Plane& weights_;
  const bc::LineFormat& format_;
  const PinnedAlpha* pinned_;
  float roundingBias_;
  float meanBias_;
  EndGrid grids_[kChannels];
  V count_;
  V mean_[kChannels];
  Plane centered_[kChannels];  // 0 where the weight is
};

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
