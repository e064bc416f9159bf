// Finds the line that a UASTC mode can store with the least squared error.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_FITTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_FITTER_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_FITTER_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_FITTER_INL_H_
#endif

#include "blocks/basis/uastc/bc7_line-inl.h"
#include "blocks/basis/uastc/grids-inl.h"
#include "blocks/fit/ends-inl.h"
#include "blocks/fit/line.h"
#include "blocks/fit/principal_axis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

struct FitEffort {
  // How many first guesses to try.
  int starts;
  // How often to go from weights to the best ends for them and back, from each.
  int rounds;
  // How often to try the neighbours of the best ends.
  int nudges = 0;
  // Of a line in one channel: how many places to move each end in a full search.
  int reach = 0;
};

// The texels of a line. `isGrey` makes the first channel count for three.
struct Subset {
  const Plane* channels;
  const Plane& members;  // 1 or 0
  bool isGrey;
};

template <int kChannels>
class Fitter {
 public:
  using Fit = Line<kChannels>;

  // The subset's planes must outlive the fitter.
  HWY_NOINLINE Fitter(const Subset& subset, const Grids& grids)
      : texels_(subset.channels),
        members_(subset.members),
        grids_(grids),
        firstCounts_(subset.isGrey ? 3 : 1) {
    for (const V& member : members_.texels) count_ += member;
    const V inverse = splat(1) / count_;
    for (int c = 0; c < kChannels; ++c) {
      V sum = zero();
      V squares = zero();
      for (int i = 0; i < 16; ++i) {
        const V value = texels_[c][i] * members_[i];
        sum += value;
        squares = hn::MulAdd(value, value, squares);
      }
      const V mean = sum * inverse;
      for (int i = 0; i < 16; ++i) centered_[c][i] = (texels_[c][i] - mean) * members_[i];
      // The decoder rounds values between the ends one way, which the line can make up for.
      const V drift = grids_.originOf(mean) - mean - splat(0.5f);
      const Mask varies = squares * count_ > sum * sum;
      aim_[c] = hn::NegMulAdd(hn::IfThenElseZero(varies, drift), splat((grids.steps - 1) / (grids.steps + 1)),
                              mean);
    }
  }

  HWY_NOINLINE Fit fit(const FitEffort& effort) const {
    const Plane places = placesAlongAxis(centered_);
    // With many steps, one more or less would hardly move the ends.
    const float stride = grids_.steps > 15 ? 3 : 1;
    Fit best = Fit::none();
    Plane shares;
    for (int start = 0; start < effort.starts && any(best.error > zero()); ++start) {
      const float low = bc::kStarts[start].low * stride;
      const float used = grids_.steps - low - bc::kStarts[start].high * stride;
      if (used <= 0) continue;
      for (int i = 0; i < 16; ++i)
        shares[i] = grids_.shareOf(nearestWeight(hn::MulAdd(places[i], splat(used), splat(low))));
      for (int round = 0; round < effort.rounds; ++round) consider(endsFor(shares), shares, best);
    }
    if constexpr (kChannels == 1) scan(effort.reach, best);
    for (int round = 0; round < effort.nudges; ++round) {
      const Plane weights = weigh(best, [](int, V) HWY_ATTR { return zero(); });
      for (int i = 0; i < 16; ++i) shares[i] = grids_.shareOf(weights[i]);
      const V before = best.error;
      best.keepBetter(nudged(best, shares));
      if (!any(best.error < before)) break;
    }
    return best;
  }

  // The weights for a line. Its error then includes that of the same block as BC7, by `importance`.
  HWY_NOINLINE Plane finish(Fit& line, Bc7Form form, float importance) const {
    const Bc7Line<kChannels> bc7(line.ends, form);
    return weigh(line, [&](int texel, V share) HWY_ATTR {
      const V nearest = bc7.shareFor(share);
      V error = zero();
      for (int c = 0; c < kChannels; ++c) {
        const V miss = bc7.valueAt(c, nearest) - texels_[c][texel];
        error = hn::MulAdd(miss, c == 0 ? miss * splat(firstCounts_) : miss, error);
      }
      return error * splat(importance);
    });
  }

 private:
  // Rounding can make the second nearest step the better one, so both are tried.
  template <class FurtherError>
  HWY_INLINE Plane weigh(Fit& line, const FurtherError& furtherError) const {
    const Ray ray = rayOf(line);
    Plane weights;
    line.error = zero();
    for (int i = 0; i < 16; ++i) {
      const V lower = hn::Clamp(hn::Floor(placeOn(ray, i)), zero(), splat(grids_.steps - 1));
      V errors[2];
      for (int k = 0; k < 2; ++k) {
        const V share = grids_.shareOf(lower + splatWhole(k));
        errors[k] = errorAt(ray, i, share) + furtherError(i, share);
      }
      weights[i] = lower + hn::IfThenElseZero(errors[1] < errors[0], splat(1));
      line.error = hn::MulAdd(hn::Min(errors[0], errors[1]), members_[i], line.error);
    }
    return weights;
  }

  // The best ends for given shares, without their error: least squares, and then one end is rounded either
  // way and the other makes up for it.
  HWY_NOINLINE Fit endsFor(const Plane& shares) const {
    V sum = zero();
    // Keeps the solution unique when all shares are equal.
    V highs = splat(1e-3f);
    V trend[kChannels];
    for (V& value : trend) value = zero();
    for (int i = 0; i < 16; ++i) {
      const V share = shares[i] * members_[i];
      sum += share;
      highs = hn::MulAdd(share, share, highs);
      for (int c = 0; c < kChannels; ++c) trend[c] = hn::MulAdd(shares[i], centered_[c][i], trend[c]);
    }
    // Moving the ends by x and y from the solution adds lows x² + 2 mixed x y + highs y².
    const V mixed = sum - highs;
    const V lows = count_ - sum - mixed;
    const V follows = mixed / highs;
    const V meanShare = sum / count_;
    const V toSpan = splat(1) / hn::NegMulAdd(sum, meanShare, highs);
    Fit line;
    line.error = zero();
    for (int c = 0; c < kChannels; ++c) {
      const V span = trend[c] * toSpan;
      const V idealLow = hn::NegMulAdd(span, meanShare, aim_[c]);
      const V idealHigh = idealLow + span;
      V added[2], low[2], high[2];
      for (int way = 0; way < 2; ++way) {
        low[way] = grids_.ends.nearest(idealLow, way == 0 ? -0.499f : 0.499f);
        const V x = low[way] - idealLow;
        high[way] = grids_.ends.nearest(hn::NegMulAdd(x, follows, idealHigh));
        const V y = high[way] - idealHigh;
        added[way] = hn::MulAdd(x, hn::MulAdd(lows, x, (mixed + mixed) * y), highs * y * y);
      }
      line.ends[0][c] = hn::IfThenElse(added[1] < added[0], low[1], low[0]);
      line.ends[1][c] = hn::IfThenElse(added[1] < added[0], high[1], high[0]);
    }
    return line;
  }

  // The best ends within one place of the line's for given shares, with the decoder's rounding.
  HWY_NOINLINE Fit nudged(const Fit& line, const Plane& shares) const {
    Fit result = line;
    result.error = zero();
    for (int c = 0; c < kChannels; ++c) {
      V highs[3];
      for (int move = 0; move < 3; ++move) highs[move] = grids_.ends.nearest(line.ends[1][c], kMoves[move]);
      V least = splat(kWorst);
      for (const float move : kMoves) {
        const V low = grids_.ends.nearest(line.ends[0][c], move);
        const V origin = grids_.originOf(low);
        V errors[3] = {zero(), zero(), zero()};
        for (int i = 0; i < 16; ++i) {
          for (int k = 0; k < 3; ++k) {
            const V miss =
                hn::Floor(hn::MulAdd(grids_.spanOf(low, highs[k]), shares[i], origin)) - texels_[c][i];
            errors[k] = hn::MulAdd(miss * members_[i], miss, errors[k]);
          }
        }
        for (int k = 0; k < 3; ++k) {
          replace(errors[k] < least, result.ends[0][c], low);
          replace(errors[k] < least, result.ends[1][c], highs[k]);
          least = hn::Min(least, errors[k]);
        }
      }
      result.error = hn::MulAdd(least, splat(countsOf(c)), result.error);
    }
    return result;
  }

  static constexpr float kMoves[3] = {0, -1, 1};

  struct Ray {
    V origin[kChannels];
    V span[kChannels];
    // A texel's place in steps is its product with `direction`, plus `offset`.
    V direction[kChannels];
    V offset;
  };

  HWY_INLINE float countsOf(int channel) const { return channel == 0 ? firstCounts_ : 1; }

  HWY_INLINE V nearestWeight(V place) const {
    return hn::Clamp(hn::Round(place), zero(), splat(grids_.steps));
  }

  HWY_INLINE Ray rayOf(const Fit& line) const {
    Ray ray;
    V squares = splat(1e-3f);
    for (int c = 0; c < kChannels; ++c) {
      ray.origin[c] = grids_.originOf(line.ends[0][c]);
      ray.span[c] = grids_.spanOf(line.ends[0][c], line.ends[1][c]);
      ray.direction[c] = ray.span[c] * splat(countsOf(c));
      squares = hn::MulAdd(ray.span[c], ray.direction[c], squares);
    }
    const V toSteps = splat(grids_.steps) / squares;
    ray.offset = zero();
    for (int c = 0; c < kChannels; ++c) {
      ray.direction[c] *= toSteps;
      ray.offset = hn::MulAdd(splat(0.5f) - ray.origin[c], ray.direction[c], ray.offset);
    }
    return ray;
  }

  HWY_INLINE V placeOn(const Ray& ray, int texel) const {
    V place = ray.offset;
    for (int c = 0; c < kChannels; ++c) place = hn::MulAdd(ray.direction[c], texels_[c][texel], place);
    return place;
  }

  HWY_INLINE V missAt(const Ray& ray, int texel, int c, V share) const {
    return hn::Floor(hn::MulAdd(ray.span[c], share, ray.origin[c])) - texels_[c][texel];
  }

  HWY_INLINE V errorAt(const Ray& ray, int texel, V share) const {
    V error = square(missAt(ray, texel, 0, share));
    if constexpr (kChannels < 3) error *= splat(firstCounts_);
    for (int c = 1; c < kChannels; ++c) {
      const V miss = missAt(ray, texel, c, share);
      error = hn::MulAdd(miss, miss, error);
    }
    return error;
  }

  HWY_INLINE V errorAlong(const Ray& ray, const Plane& shares) const {
    V error = zero();
    for (int i = 0; i < 16; ++i) error = hn::MulAdd(errorAt(ray, i, shares[i]), members_[i], error);
    return error;
  }

  // Gives each texel the share of the line's nearest step, and keeps the line if it is the best so far.
  HWY_NOINLINE void consider(Fit line, Plane& HWY_RESTRICT shares, Fit& best) const {
    const Ray ray = rayOf(line);
    for (int i = 0; i < 16; ++i) shares[i] = grids_.shareOf(nearestWeight(placeOn(ray, i)));
    line.error = errorAlong(ray, shares);
    best.keepBetter(line);
  }

  // In one channel all error comes from rounding, so lucky ends pay most. The lowest and the highest value
  // come first: they are exact for two values, and for a range that is shorter than the steps.
  HWY_NOINLINE void scan(int reach, Fit& best) const {
    Fit line;
    line.ends[0][0] = splat(255);
    line.ends[1][0] = line.error = zero();
    for (int i = 0; i < 16; ++i) {
      const Mask isMember = members_[i] > zero();
      replace(isMember, line.ends[0][0], hn::Min(line.ends[0][0], texels_[0][i]));
      replace(isMember, line.ends[1][0], hn::Max(line.ends[1][0], texels_[0][i]));
    }
    line.ends[0][0] = grids_.ends.nearest(line.ends[0][0], -0.4f);
    line.ends[1][0] = grids_.ends.nearest(line.ends[1][0], 0.4f);
    Plane shares;
    consider(line, shares, best);
    const Fit center = best;
    for (int low = -reach; low <= reach && any(best.error > zero()); ++low) {
      for (int high = -reach; high <= reach; ++high) {
        line.ends[0][0] = grids_.ends.nearest(center.ends[0][0], static_cast<float>(low));
        line.ends[1][0] = grids_.ends.nearest(center.ends[1][0], static_cast<float>(high));
        if (low != 0 || high != 0) consider(line, shares, best);
      }
    }
  }

  const Plane* texels_;
  const Plane& members_;
  Grids grids_;
  float firstCounts_;
  V count_ = zero();
  V aim_[kChannels];           // where the line should be at the mean share
  Plane centered_[kChannels];  // 0 for other texels
};

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
