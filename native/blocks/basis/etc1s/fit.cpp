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
const auto& channelPalettes() {
  static const auto palettes = [] {
    std::array<std::array<std::array<Palette, kMaxBase + 1>, kTables>, 3> all{};
    for (int i = 0; i < 3 * kTables * (kMaxBase + 1); ++i) {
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
  return palettes;
}

// The bases round a mean, from all rounded down to all rounded up, with its hue kept as well as can be.
HWY_INLINE std::array<Endpoint, 4> basesAround(const float (&means)[3]) {
  std::array<Endpoint, 4> bases{};
  float fractions[3];
  int floors[3];
  for (int channel = 0; channel < 3; ++channel) {
    const float scaled = means[channel] * (kMaxBase / 255.0f);
    floors[channel] = std::min(static_cast<int>(scaled), kMaxBase - 1);
    fractions[channel] = scaled - static_cast<float>(floors[channel]);
  }
  for (int channel = 0; channel < 3; ++channel) {
    // Equal channels rise together, so that grey stays grey.
    int larger = 0;
    for (const float other : fractions) larger += other > fractions[channel];
    for (int step = 0; step < 4; ++step) {
      bases[step].base[channel] = static_cast<uint8_t>(floors[channel] + (step > larger));
    }
  }
  return bases;
}

OwnFit fitBlock(Texels texels) {
  const Block block(texels);
  const Statistics statistics = statisticsOf(block);
  // A table suits values whose deviation is a little over half of its reach.
  int wider = 1;
  const auto suits = [](int table) {
    const float reach = etc::kIntensityModifiers[table][3];
    return 0.4f * 48 * reach * reach;
  };
  for (int table = 1; table < kTables - 1; ++table) wider += statistics.lumaVariance > suits(table);

  const auto& parts = channelPalettes();
  std::array<Endpoint, 4> bases = basesAround(statistics.means);
  Endpoint best{};
  float least = std::numeric_limits<float>::max();
  for (int table = wider - 1; table <= std::min(wider + 1, kTables - 1); ++table) {
    for (Endpoint endpoint : bases) {
      endpoint.table = static_cast<uint8_t>(table);
      Palette palette;
      for (size_t at = 0; at < 16; at += kLanes) {
        V sum = splat(0);
        for (int i = 0; i < 3; ++i) sum += hn::Load(Floats(), parts[i][table][endpoint.base[i]].terms + at);
        hn::Store(sum, Floats(), palette.terms + at);
      }
      const float error = block.leastError(palette);
      best = error < least ? endpoint : best;
      least = std::min(least, error);
    }
  }
  const float hueVariance = statistics.variance - statistics.lumaVariance;
  return {best, statistics.variance, std::max(0.0f, least + statistics.squares - hueVariance)};
}

Selector fitSelector(const Source& source, const Draft& draft, const Palette* palettes,
                     std::span<const uint32_t> blocks) {
  V sums[4][kParts];
  for (auto& rank : sums) std::fill_n(rank, kParts, splat(0));
  for (const uint32_t at : blocks) {
    const Penalties penalties = Block(source.texels(at)).penalties(palettes[draft.blocks[at].endpoint]);
    for (int rank = 0; rank < 4; ++rank) {
      for (size_t part = 0; part < kParts; ++part) sums[rank][part] += penalties.ranks[rank][part];
    }
  }
  alignas(64) uint32_t ranks[16];
  for (size_t part = 0; part < kParts; ++part) {
    V least = sums[1][part];
    auto best = hn::Set(Words(), 1);
    for (const uint32_t rank : {2, 0, 3}) {
      best = hn::IfThenElse(hn::RebindMask(Words(), sums[rank][part] < least), hn::Set(Words(), rank), best);
      least = hn::Min(least, sums[rank][part]);
    }
    hn::Store(best, Words(), ranks + part * kLanes);
  }
  Selector selector = 0;
  for (int i = 0; i < 16; ++i) selector |= ranks[i] << (2 * i);
  return selector;
}

void addMoments(const Source& source, const Draft& draft, const Strip& strip, MomentSums* sums) {
  for (size_t at = strip.begin(), end = strip.end(); at < end; ++at) {
    const Indices block = draft.blocks[at];
    const auto fields = std::bit_cast<std::array<uint16_t, 16>>(
        PackedBlock(source.texels(at)).sums(draft.selectors[block.selector]));
    for (size_t i = 0; i < 16; ++i) sums[block.endpoint][i] += fields[i];
  }
}

FitKernels makeFitKernels() { return {fitBlock, fitSelector, addMoments}; }

}  // namespace
}  // namespace texelkit::etc1s::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit::etc1s {
TEXELKIT_EXPORT_KERNELS(FitKernels, fitKernels, makeFitKernels)
}  // namespace texelkit::etc1s
#endif
