#include "blocks/basis/etc1s/fit.h"

#include <bit>
#include <limits>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/etc1s/fit.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/etc1s/block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::etc1s::HWY_NAMESPACE {
namespace {

constexpr int kBases = kMaxBase + 1;

struct Statistics {
  float means[3];
  float squares;  // the sum of the texels' squared lengths
  float variance;
  float lumaVariance;  // the part of it that lies along grey
};

HWY_INLINE Statistics statisticsOf(const Block& block) {
  V sums[3] = {splat(0), splat(0), splat(0)};
  V squares = splat(0);
  V lumaSquares = splat(0);
  for (size_t part = 0; part < kParts; ++part) {
    V luma = splat(0);
    for (int channel = 0; channel < 3; ++channel) {
      const V values = block.planes[channel][part];
      sums[channel] += values;
      squares = hn::MulAdd(values, values, squares);
      luma += values;
    }
    lumaSquares = hn::MulAdd(luma, luma, lumaSquares);
  }
  Statistics result{{total(sums[0]) / 16, total(sums[1]) / 16, total(sums[2]) / 16}, total(squares)};
  double variance = result.squares;
  double luma = 0;
  for (const double mean : result.means) {
    variance -= 16 * mean * mean;
    luma += mean;
  }
  result.variance = static_cast<float>(variance);
  result.lumaVariance = static_cast<float>((total(lumaSquares) - 16 * luma * luma) / 3);
  return result;
}

// A palette is the sum of one of these for each channel.
using ChannelPalettes = std::array<std::array<std::array<Palette, kBases>, kTables>, 3>;
constexpr ChannelPalettes kChannelPalettes = [] {
  ChannelPalettes all{};
  for (int i = 0; i < 3 * kTables * kBases; ++i) {
    const int channel = i % 3;
    const int table = i / 3 % kTables;
    const int base = i / 3 / kTables;
    for (int rank = 0; rank < 4; ++rank) {
      const auto shade = static_cast<float>(shadeOf(base, table, rank));
      all[channel][table][base].terms[4 * rank + channel] = -2 * shade;
      all[channel][table][base].terms[4 * rank + 3] = shade * shade;
    }
  }
  return all;
}();

// An Endpoint's bytes in one word, since reading a word that was just written in bytes stalls the processor.
using Packed = uint32_t;
constexpr int kTableShift = 24;

HWY_INLINE Palette paletteOf(Packed endpoint) {
  Palette palette;
  for (size_t at = 0; at < 16; at += kLanes) {
    V sum = splat(0);
    for (int i = 0; i < 3; ++i) {
      sum += hn::Load(Floats(),
                      kChannelPalettes[i][endpoint >> kTableShift][endpoint >> (8 * i) & 255].terms + at);
    }
    hn::Store(sum, Floats(), palette.terms + at);
  }
  return palette;
}

// The bases that keep the hue of a mean as well as can be. Step 0 is the nearest, and each raises one
// channel.
class GreyLine {
 public:
  HWY_INLINE explicit GreyLine(const float (&means)[3]) {
    float fractions[3];
    int roundedUp = 0;
    for (int channel = 0; channel < 3; ++channel) {
      const float scaled = means[channel] * (kMaxBase / 255.0f);
      const int whole = static_cast<int>(scaled);
      fractions[channel] = scaled - static_cast<float>(whole);
      thirds_[channel] = 3 * whole + 2;
      roundedUp += fractions[channel] >= 0.5f;
    }
    // Equal channels rise together, so that grey stays grey.
    for (int channel = 0; channel < 3; ++channel) {
      thirds_[channel] += roundedUp;
      for (const float other : fractions) thirds_[channel] -= other > fractions[channel];
    }
  }

  HWY_INLINE Packed at(int step) const {
    Packed base = 0;
    for (int channel = 0; channel < 3; ++channel) {
      base |= static_cast<uint32_t>(std::clamp(thirds_[channel] + step, 0, 3 * kMaxBase)) / 3
              << (8 * channel);
    }
    return base;
  }

 private:
  int thirds_[3];
};

// The best rank of each texel. Ties go to the middle ones.
HWY_INLINE Selector bestSelector(const Penalties& penalties) {
  auto bits = hn::Zero(Words());
  for (size_t part = 0; part < kParts; ++part) {
    V least = penalties.ranks[1][part];
    auto best = hn::Set(Words(), 1);
    for (const uint32_t rank : {2, 0, 3}) {
      const V penalty = penalties.ranks[rank][part];
      best = hn::IfThenElse(hn::RebindMask(Words(), penalty < least), hn::Set(Words(), rank), best);
      least = hn::Min(least, penalty);
    }
    bits |= best << hn::ShiftLeft<1>(hn::Iota(Words(), part * kLanes));
  }
  return hn::ReduceSum(Words(), bits);
}

// The base whose shades are nearest to the means of the ranks, in the low bits of that error's bits.
HWY_INLINE int32_t bestBase(int table, const float (&means)[4], const float (&counts)[4]) {
  alignas(64) static constexpr auto kShades = [] {
    std::array<float, kTables * 4 * kBases> shades{};
    for (int i = 0; i < kTables * 4 * kBases; ++i) {
      shades[i] = static_cast<float>(shadeOf(i % kBases, i / kBases / 4, i / kBases % 4));
    }
    return shades;
  }();
  auto best = hn::Set(Ints(), std::numeric_limits<int32_t>::max());
  for (size_t base = 0; base < kBases; base += kLanes) {
    V error = splat(0);
    for (int rank = 0; rank < 4; ++rank) {
      const V offset = hn::Load(Floats(), &kShades[(4 * table + rank) * kBases + base]) - splat(means[rank]);
      error += offset * offset * splat(counts[rank]);
    }
    best = hn::Min(
        best, hn::AndNot(hn::Set(Ints(), kMaxBase), hn::BitCast(Ints(), error)) | hn::Iota(Ints(), base));
  }
  return hn::ReduceMin(Ints(), best);
}

// With fixed ranks the error is a sum over the channels, so trying each by itself finds the best endpoint of
// a table, those whose colours clamp included.
Packed fitEndpoint(const Moments& moments, int nearTable) {
  float counts[4];
  float means[3][4];
  for (int rank = 0; rank < 4; ++rank) {
    counts[rank] = moments.sums[4 * rank + 3];
    const float scale = 1 / std::max(1.0f, counts[rank]);
    for (int channel = 0; channel < 3; ++channel)
      means[channel][rank] = moments.sums[4 * rank + channel] * scale;
  }
  Packed best = 0;
  float least = std::numeric_limits<float>::max();
  for (const int table : {nearTable, nearTable - 1, nearTable + 1}) {
    if (table < 0 || table >= kTables) continue;
    Packed endpoint = table << kTableShift;
    float error = 0;
    for (int channel = 0; channel < 3; ++channel) {
      const int32_t found = bestBase(table, means[channel], counts);
      endpoint |= (found & kMaxBase) << (8 * channel);
      error += std::bit_cast<float>(found & ~kMaxBase);
    }
    best = error < least ? endpoint : best;
    least = std::min(least, error);
  }
  return best;
}

class BlockFitter {
 public:
  HWY_INLINE explicit BlockFitter(Texels texels)
      : texels_(texels), block_(texels), statistics_(statisticsOf(block_)) {}

  HWY_INLINE OwnFit fit(int steps) {
    // A table suits values whose deviation is a little over half of its reach.
    int middle = 1;
    for (int table = 1; table < kTables - 2; ++table) {
      middle += statistics_.lumaVariance > 0.4f * 3 * 16 * reachOf(table) * reachOf(table);
    }
    considerAlongGrey(middle, steps);
    const auto [lowest, highest] = std::ranges::minmax(statistics_.means);
    const float margin = 0.5f * reachOf(middle);
    if (highest - lowest > margin) {
      if (lowest < margin) considerOneSided(middle, 1);
      if (highest > 255 - margin) considerOneSided(middle, -1);
    }
    const Moments moments = PackedBlock(texels_).moments(bestSelector(block_.penalties(paletteOf(best_))));
    consider(fitEndpoint(moments, static_cast<int>(best_ >> kTableShift)));
    const float hueVariance = statistics_.variance - statistics_.lumaVariance;
    return {std::bit_cast<Endpoint>(best_), statistics_.variance,
            std::max(0.0f, least_ + statistics_.squares - hueVariance)};
  }

 private:
  static float reachOf(size_t table) { return etc::kIntensityModifiers[table][3]; }

  HWY_INLINE void considerAlongGrey(int middle, int steps) {
    const GreyLine line(statistics_.means);
    // Wide tables take long steps, since hue counts for little beside their error.
    const int stride = middle < 3 ? 1 : middle < 5 ? 2 : 3;
    Packed before = ~Packed{0};
    for (int step = -steps; step <= steps; ++step) {
      const Packed base = line.at(stride * step);
      if (std::exchange(before, base) == base) continue;
      for (int table = middle - 1; table <= middle + 1; ++table) consider(base | table << kTableShift);
    }
  }

  HWY_INLINE void consider(Packed endpoint) {
    const float error = block_.leastError(paletteOf(endpoint));
    best_ = error < least_ ? endpoint : best_;
    least_ = std::min(least_, error);
  }

  // A channel at the end of its range stays there if the texels use only the ranks that clamp it. The others
  // then vary by themselves, as in maps of normals or of roughness.
  HWY_INLINE void considerOneSided(int middle, float direction) {
    for (int table = middle; table <= std::min(middle + 3, kTables - 1); ++table) {
      for (const float share : {0.3f, 0.65f}) {
        Packed endpoint = table << kTableShift;
        const float shift = direction * share * reachOf(table);
        for (int channel = 0; channel < 3; ++channel) {
          const float mean = statistics_.means[channel];
          const bool isAtEnd = (direction > 0 ? mean : 255 - mean) < 0.3f * reachOf(table);
          const float base = std::clamp(isAtEnd ? mean : mean + shift, 0.0f, 255.0f);
          endpoint |= static_cast<Packed>(base * (2 * kMaxBase / 255.0f) + 1) / 2 << (8 * channel);
        }
        consider(endpoint);
      }
    }
  }

  const Texels texels_;
  const Block block_;
  const Statistics statistics_;
  Packed best_ = 0;
  float least_ = std::numeric_limits<float>::max();
};

OwnFit fitBlock(Texels texels, int steps) { return BlockFitter(texels).fit(steps); }

Selector fitSelector(const Source& source, const Draft& draft, const Palette* palettes,
                     std::span<const uint32_t> blocks) {
  // On NEON, empty braces would leave vectors uninitialised.
  Penalties sums;
  for (auto& rank : sums.ranks) std::fill_n(rank, kParts, splat(0));
  for (const uint32_t at : blocks) {
    const Penalties penalties = Block(source.texels(at)).penalties(palettes[draft.blocks[at].endpoint]);
    for (int rank = 0; rank < 4; ++rank) {
      for (size_t part = 0; part < kParts; ++part) sums.ranks[rank][part] += penalties.ranks[rank][part];
    }
  }
  return bestSelector(sums);
}

Endpoint refitEndpoint(const MomentSums& sums, int nearTable) {
  Moments moments;
  for (size_t i = 0; i < 16; ++i) moments.sums[i] = static_cast<float>(sums[i]);
  return std::bit_cast<Endpoint>(fitEndpoint(moments, nearTable));
}

void addMoments(const Source& source, const Draft& draft, const Strip& strip, MomentSums* sums) {
  for (size_t at = strip.begin(), end = strip.end(); at < end; ++at) {
    const Indices block = draft.blocks[at];
    const auto fields = std::bit_cast<std::array<uint16_t, 16>>(
        PackedBlock(source.texels(at)).sums(draft.selectors[block.selector]));
    for (size_t i = 0; i < 16; ++i) sums[block.endpoint][i] += fields[i];
  }
}

FitKernels makeFitKernels() { return {fitBlock, fitSelector, addMoments, refitEndpoint}; }

}  // namespace
}  // namespace texelkit::etc1s::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit::etc1s {
TEXELKIT_EXPORT_KERNELS(FitKernels, fitKernels, makeFitKernels)
}  // namespace texelkit::etc1s
#endif
