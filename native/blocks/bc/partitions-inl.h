// Ranks BC7's partitions of a block by how well a line would fit each subset, without fitting any.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BC_PARTITIONS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BC_PARTITIONS_INL_H_
#undef TEXELKIT_BLOCKS_BC_PARTITIONS_INL_H_
#else
#define TEXELKIT_BLOCKS_BC_PARTITIONS_INL_H_
#endif

#include "blocks/fit/block_lanes-inl.h"
#include "blocks/bc/bptc_tables.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks {

// One bit per texel, by the number of subsets less one, the subset and the partition.
inline constexpr auto kSubsetMasks = [] {
  std::array<std::array<std::array<uint16_t, 64>, 3>, 3> masks{};
  for (int subsets = 1; subsets <= 3; ++subsets) {
    for (int partition = 0; partition < 64; ++partition) {
      for (int i = 0; i < 16; ++i)
        masks[subsets - 1][bc::subsetOf(subsets, partition, i)][partition] |= 1 << i;
    }
  }
  return masks;
}();

// 1 for the texels of a subset of each lane's partition, else 0.
HWY_INLINE Plane subsetWeights(int subsets, V partitions, int subset) {
  const LaneValues lanes(partitions);
  int32_t masks[kBlockLanes];
  for (size_t lane = 0; lane < kBlockLanes; ++lane)
    masks[lane] = kSubsetMasks[subsets - 1][subset][lanes[lane]];
  auto bits = hn::LoadU(Words(), masks);
  Plane weights;
  for (V& weight : weights.texels) {
    weight = hn::ConvertTo(Floats(), bits & hn::Set(Words(), 1));
    bits = hn::ShiftRight<1>(bits);
  }
  return weights;
}

// The sums over some texels of each channel, and of each product of two. Floats hold them exactly.
template <int kChannels>
struct Moments {
  static constexpr int kCount = kChannels * (kChannels + 3) / 2;

  V sums[kCount];
};

class PartitionScores {
 public:
  // Of the first `count` partitions.
  template <int kChannels, int kSubsets>
  HWY_NOINLINE void estimate(const Plane* channels, int count = 64) {
    using Sums = Moments<kChannels>;
    Sums texels[16];
    for (int i = 0; i < 16; ++i) {
      V* sum = texels[i].sums;
      // Small values lose less in the covariance's subtraction.
      for (int a = 0; a < kChannels; ++a) sum[a] = channels[a][i] - channels[a][5];
      for (int a = 0, next = kChannels; a < kChannels; ++a) {
        for (int b = a; b < kChannels; ++b) sum[next++] = sum[a] * sum[b];
      }
    }
    Sums total;
    sumOver(texels, 0xffff, total);
    // Square roots are slow to arrive, so they wait for a loop of their own.
    V fourthPowers[64][3];
    for (int partition = 0; partition < count; ++partition) {
      const auto maskOf = [&](int subset) -> unsigned {
        return kSubsetMasks[kSubsets - 1][subset][partition];
      };
      Sums sums[3];
      across_[partition] = zero();
      for (int subset = 1; subset < kSubsets; ++subset) sumOver(texels, maskOf(subset), sums[subset]);
      for (int k = 0; k < Sums::kCount; ++k) {
        sums[0].sums[k] =
            total.sums[k] - (kSubsets == 3 ? sums[1].sums[k] + sums[2].sums[k] : sums[1].sums[k]);
      }
      for (int subset = 0; subset < kSubsets; ++subset) {
        fourthPowers[partition][subset] =
            spreadOf(sums[subset], std::popcount(maskOf(subset)), across_[partition]);
      }
    }
    for (int partition = 0; partition < count; ++partition) {
      along_[partition] = zero();
      for (int subset = 0; subset < kSubsets; ++subset)
        along_[partition] += hn::Sqrt(hn::Sqrt(fourthPowers[partition][subset]));
      across_[partition] -= along_[partition];
    }
  }

  // Writes the best `wanted` of the first `count` partitions, for lines of `steps` steps.
  HWY_NOINLINE void rank(int count, int steps, int wanted, V* partitions) const {
    // Positive floats sort like integers, and their lowest bits can carry the partition.
    hn::Vec<Words> keys[64];
    const V lostAlong = splat(0.7f / static_cast<float>((steps + 1) * (steps + 1)));
    const auto numberBits = hn::Set(Words(), 63);
    for (int i = 0; i < count; ++i) {
      const V score = hn::MulAdd(along_[i], lostAlong, hn::Abs(across_[i]));
      keys[i] = hn::AndNot(numberBits, hn::BitCast(Words(), score)) | hn::Set(Words(), i);
    }
    auto previous = hn::Set(Words(), -1);
    for (int place = 0; place < wanted; ++place) {
      const auto none = hn::Set(Words(), INT32_MAX);
      auto next = none;
      for (int i = 0; i < count; ++i) next = hn::Min(next, hn::IfThenElse(keys[i] > previous, keys[i], none));
      partitions[place] = hn::ConvertTo(Floats(), next & numberBits);
      previous = next;
    }
  }

 private:
  template <class Sums>
  static HWY_INLINE void sumOver(const Sums* texels, unsigned mask, Sums& total) {
    for (V& sum : total.sums) sum = zero();
    for (; mask != 0; mask &= mask - 1) {
      const Sums& texel = texels[std::countr_zero(mask)];
      for (int k = 0; k < Sums::kCount; ++k) total.sums[k] += texel.sums[k];
    }
  }

  // Adds the whole variance to `trace`, and returns the fourth power of the part along the best line. That
  // part is the covariance's largest eigenvalue, which dominates the trace of the covariance's fourth power.
  template <int kChannels>
  static HWY_INLINE V spreadOf(const Moments<kChannels>& moments, int count, V& trace) {
    V covariance[kChannels][kChannels];
    for (int a = 0, next = kChannels; a < kChannels; ++a) {
      const V mean = moments.sums[a] * splat(1 / static_cast<float>(count));
      for (int b = a; b < kChannels; ++b) {
        covariance[a][b] = covariance[b][a] = hn::NegMulAdd(mean, moments.sums[b], moments.sums[next++]);
      }
      trace += covariance[a][a];
    }
    V fourth = zero();
    for (int a = 0; a < kChannels; ++a) {
      for (int b = a; b < kChannels; ++b) {
        V entry = covariance[a][0] * covariance[0][b];
        for (int k = 1; k < kChannels; ++k) entry = hn::MulAdd(covariance[a][k], covariance[k][b], entry);
        fourth = hn::MulAdd(entry, a == b ? entry : entry + entry, fourth);
      }
    }
    return fourth;
  }

  // Squared distances from the mean, along the subsets' lines and across them.
  V along_[64];
  V across_[64];
};

}  // namespace texelkit::HWY_NAMESPACE::blocks
HWY_AFTER_NAMESPACE();

#endif
