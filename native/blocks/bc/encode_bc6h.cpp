// Fits one line to the block, and two to each of its most promising partitions. A fit goes back and forth
// between indices and ends, and chooses the mode anew each time.
#include "blocks/bc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/bc/encode_bc6h.cpp"
#include <hwy/foreach_target.h>

#include "blocks/bc/bc6h_ends-inl.h"
#include "blocks/bc/partitions-inl.h"
#include "blocks/fit/line.h"
#include "blocks/fit/principal_axis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;
using bc6h::IdealLine;
using bc6h::StoredEnds;

struct Plan {
  // How many get a quick fit. The best of them gets the thorough one.
  int partitions;
  int starts;
  int rounds;
};

// By effort.
constexpr Plan kPlans[] = {{0, 1, 1}, {1, 1, 1}, {1, 1, 2},  {2, 1, 2},   {3, 1, 2},  {4, 3, 2},
                           {6, 4, 2}, {8, 5, 2}, {12, 8, 3}, {20, 12, 3}, {32, 16, 4}};

constexpr int kPartitions = 32;
// How far an end may lie outside the range of its texels: about an eighth of a stop. More makes bright spots.
constexpr float kOvershoot = 256;

struct Encoding {
  void keepBetter(const Encoding& other) {
    const Mask better = other.error < error;
    replace(better, error, other.error);
    replace(better, partition, other.partition);
    replace(better, ends.mode, other.ends.mode);
    replace(better, indices, other.indices);
    for (int end = 0; end < 4; ++end) {
      for (int c = 0; c < 3; ++c) replace(better, ends.codes[end][c], other.ends.codes[end][c]);
    }
  }

  V error;
  V partition;
  StoredEnds ends;
  Plane indices;
};

Encoding noEncoding() {
  Encoding none{};
  none.error = splat(kWorst);
  return none;
}

// The texels of one line.
struct Subset {
  void gather(const Plane (&rgb)[3]) {
    count = zero();
    for (const V& weight : weights.texels) count += weight;
    for (int c = 0; c < 3; ++c) {
      V sum = zero();
      for (int i = 0; i < 16; ++i) sum = hn::MulAdd(rgb[c][i], weights[i], sum);
      mean[c] = sum / count;
      for (int i = 0; i < 16; ++i) centered[c][i] = (rgb[c][i] - mean[c]) * weights[i];
      range[c] = rangeOf(centered[c]);
    }
    places = placesAlongAxis(centered);
    // The first texel can only have the lower half of the indices.
    const Mask turned = places[0] > splat(0.5f);
    for (V& place : places.texels) replace(turned, place, splat(1) - place);
  }

  // By least squares.
  IdealLine lineFor(const Plane& shares) const {
    V sum = zero();
    // A faint pull between the ends keeps the minimum unique when all shares are equal.
    V squares = splat(1e-3f);
    V pull[3] = {zero(), zero(), zero()};
    for (int i = 0; i < 16; ++i) {
      const V share = shares[i] * weights[i];
      sum += share;
      squares = hn::MulAdd(share, share, squares);
      for (int c = 0; c < 3; ++c) pull[c] = hn::MulAdd(share, centered[c][i], pull[c]);
    }
    IdealLine line;
    line.own[0] = count - sum - sum + squares;
    line.own[1] = squares;
    line.shared = sum - squares;
    const V inverse = splat(1) / hn::MulSub(count, squares, sum * sum);
    for (int c = 0; c < 3; ++c) {
      const V offsets[2] = {hn::Neg(pull[c] * inverse * sum), pull[c] * inverse * (count - sum)};
      for (int end = 0; end < 2; ++end) {
        line.ends[end][c] = mean[c] + hn::Clamp(offsets[end], range[c].lowest - splat(kOvershoot),
                                                range[c].highest + splat(kOvershoot));
      }
    }
    return line;
  }

  Plane weights;  // 1 or 0
  V count;
  V mean[3];
  Plane centered[3];  // 0 where the weight is
  Range range[3];     // of `centered`
  Plane places;
};

class PartitionFitter {
 public:
  HWY_NOINLINE PartitionFitter(const Plane (&rgb)[3], bool isSigned, int subsets, V partition)
      : rgb_(rgb),
        isSigned_(isSigned),
        count_(subsets),
        steps_(subsets == 1 ? 15 : 7),
        partition_(partition) {
    for (int subset = 0; subset < subsets; ++subset) {
      subsets_[subset].weights = subsetWeights(subsets, partition, subset);
      subsets_[subset].gather(rgb);
    }
  }

  HWY_NOINLINE void fit(int starts, int rounds, Encoding& best) const {
    Encoding found;
    found.partition = partition_;
    for (int start = 0; start < starts; ++start) {
      Plane shares = firstShares(bc::kStarts[start]);
      for (int round = 0; round < rounds; ++round) {
        IdealLine lines[2] = {};
        for (int subset = 0; subset < count_; ++subset) lines[subset] = subsets_[subset].lineFor(shares);
        found.ends = bc6h::storeEnds(lines, count_, isSigned_);
        found.error = zero();
        for (int subset = 0; subset < count_; ++subset) index(subset, found, shares);
        best.keepBetter(found);
      }
    }
  }

 private:
  HWY_INLINE V nearestIndex(V place, int texel) const {
    return hn::Round(hn::Clamp(place, zero(), splat(texel == 0 ? (steps_ - 1) / 2 : steps_)));
  }

  // The second end's share.
  HWY_INLINE V shareOf(V index) const { return hn::Round(index * splat(64 / steps_)) * splat(1.0f / 64); }

  HWY_INLINE Plane firstShares(bc::Start start) const {
    Plane shares;
    for (int i = 0; i < 16; ++i) {
      const V place = hn::IfThenElse(subsets_[0].weights[i] > zero(), subsets_[0].places[i],
                                     subsets_[count_ - 1].places[i]);
      shares[i] = shareOf(
          nearestIndex(hn::MulAdd(place, splat(steps_ - start.low - start.high), splat(start.low)), i));
    }
    return shares;
  }

  // Gives the subset's texels their nearest steps, and adds their error. The first subset writes all texels.
  HWY_INLINE void index(int subset, Encoding& found, Plane& shares) const {
    V origin[3];
    V span[3];
    V length = splat(1e-3f);
    for (int c = 0; c < 3; ++c) {
      origin[c] = found.ends.values[2 * subset][c];
      span[c] = found.ends.values[2 * subset + 1][c] - origin[c];
      length = hn::MulAdd(span[c], span[c], length);
    }
    const V scale = splat(steps_) / length;
    for (int i = 0; i < 16; ++i) {
      const V offsets[3] = {rgb_[0][i] - origin[0], rgb_[1][i] - origin[1], rgb_[2][i] - origin[2]};
      const V along = hn::MulAdd(offsets[0], span[0], hn::MulAdd(offsets[1], span[1], offsets[2] * span[2]));
      const V nearest = nearestIndex(along * scale, i);
      const V share = shareOf(nearest);
      V error = zero();
      for (int c = 0; c < 3; ++c) {
        const V miss = hn::NegMulAdd(share, span[c], offsets[c]);
        error = hn::MulAdd(miss, miss, error);
      }
      const V weight = subsets_[subset].weights[i];
      found.error = hn::MulAdd(error, weight, found.error);
      found.indices[i] = subset == 0 ? nearest : hn::IfThenElse(weight > zero(), nearest, found.indices[i]);
      replace(weight > zero(), shares[i], share);
    }
  }

  const Plane (&rgb_)[3];
  bool isSigned_;
  int count_;
  float steps_;
  V partition_;
  Subset subsets_[2];
};

V choosePartition(const Plane (&rgb)[3], bool isSigned, int tries) {
  // The scores hold eighth powers, which floats can at the scale of bytes.
  Plane scaled[3];
  for (int c = 0; c < 3; ++c) {
    for (int i = 0; i < 16; ++i) scaled[c][i] = rgb[c][i] * splat(1.0f / 256);
  }
  PartitionScores scores;
  scores.estimate<3, 2>(scaled, kPartitions);
  V partitions[kPartitions];
  scores.rank(kPartitions, 7, tries, partitions);
  if (tries == 1) return partitions[0];
  Encoding best = noEncoding();
  for (int i = 0; i < tries; ++i) PartitionFitter(rgb, isSigned, 2, partitions[i]).fit(1, 1, best);
  return best.partition;
}

void write(const Encoding& best, const bc::HalfBatch& batch, size_t first) {
  const LaneValues modes(best.ends.mode);
  const LaneValues partitions(best.partition);
  const auto indices = splitIndices(best.indices);
  bc::Bc6hChoice choices[kBlockLanes];
  for (int end = 0; end < 4; ++end) {
    for (int c = 0; c < 3; ++c) {
      const LaneValues codes(best.ends.codes[end][c]);
      for (size_t lane = 0; lane < kBlockLanes; ++lane) choices[lane].codes[end][c] = codes[lane];
    }
  }
  for (size_t lane = 0; lane < kBlockLanes && first + lane < batch.count; ++lane) {
    bc::packBc6h({modes[lane], partitions[lane], choices[lane].codes, indices[lane]},
                 batch.destinations[first + lane]);
  }
}

void encodeBc6h(const bc::HalfBatch& batch, bool isSigned, int effort) {
  const Plan& plan = kPlans[effort];
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    Plane rgb[3];
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < 16; ++i)
        rgb[c][i] = bc6h::valueOfHalf(hn::Load(Words(), batch.values[c][i] + first), isSigned);
    }
    Encoding best = noEncoding();
    PartitionFitter(rgb, isSigned, 1, zero()).fit(plan.starts, plan.rounds, best);
    if (plan.partitions > 0 && any(best.error > zero())) {
      const V partition = choosePartition(rgb, isSigned, plan.partitions);
      PartitionFitter(rgb, isSigned, 2, partition).fit(plan.starts, plan.rounds, best);
    }
    write(best, batch, first);
  }
}

bc::Bc6hEncoder makeBc6hEncoder() { return encodeBc6h; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(bc::Bc6hEncoder, chosenBc6hEncoder, makeBc6hEncoder)
}  // namespace

const bc::Bc6hEncoder& bc::bc6hEncoder() { return chosenBc6hEncoder(); }

}  // namespace texelkit
#endif
