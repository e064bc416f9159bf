// The first codebooks. Blocks whose own best endpoints are equal count as one point, and the selectors come
// from a sample, so clustering takes a bounded time.
#include <cstring>

#include "blocks/basis/etc1s/fit.h"

namespace texelkit::etc1s {
namespace {

// Its darkest colour is 0 and its brightest 255.
constexpr Endpoint kBlackAndWhite{{16, 16, 16}, 7};
constexpr Selector kFlatSelectors[] = {0x55555555, 0xaaaaaaaa, 0, 0xffffffff};
// Patterns of cut-out alpha leave at least so many selectors to the colours.
constexpr int kLeastFreeSelectors = 1024;

// An endpoint in 18 bits. Those of blocks that stay grey have a range of their own.
constexpr uint32_t kColorKeys = 1 << 18;
constexpr uint32_t kKeys = kColorKeys + kTables * (kMaxBase + 1);

uint32_t keyOf(Endpoint endpoint, bool staysGrey) {
  const uint32_t low = endpoint.base[0] << 3 | endpoint.table;
  return staysGrey ? kColorKeys + low : endpoint.base[2] << 13 | endpoint.base[1] << 8 | low;
}

Endpoint endpointOf(uint32_t key) {
  const auto field = [&](int shift) { return static_cast<uint8_t>(key >> shift & kMaxBase); };
  const auto table = static_cast<uint8_t>(key % kTables);
  if (key >= kColorKeys) return {{field(3), field(3), field(3)}, table};
  return {{field(3), field(8), field(13)}, table};
}

constexpr uint32_t kPatterns = 1 << 16;

// A bit for each opaque texel, if the block must keep its alpha exactly.
std::optional<uint16_t> exactPattern(const Slice& slice, Texels texels) {
  if (!slice.isAlpha) return std::nullopt;
  const std::span<const uint8_t, 16> alphas(texels.first, 16);
  if (!slice.isCutOut) {
    uint64_t words[2];
    std::memcpy(words, texels.first, sizeof words);
    if (words[0] != words[1] || (words[0] != 0 && ~words[0] != 0)) return std::nullopt;
  }
  uint32_t pattern = 0;
  for (int i = 0; i < 16; ++i) pattern |= (alphas[i] & 1u) << i;
  return static_cast<uint16_t>(pattern);
}

// For each block, the key of its own best endpoint, or its pattern if it is exact.
Scratch<uint32_t> fitBlocks(Context& context, const Source& source, const Plan& plan, Draft& draft) {
  struct Sums {
    double blocks = 0;
    double variance = 0;
    double lumaError = 0;
  };
  Scratch<uint32_t> keys(source.blockCount());
  std::vector<Sums> sums(source.strips.size());
  const auto fitBlock = fitKernels().fitBlock;
  context.parallelFor(sums.size(), [&](size_t task) {
    const Strip& strip = source.strips[task];
    Sums sum;
    OwnFit fit{};
    for (size_t at = strip.begin(), end = strip.end(); at < end; ++at) {
      if (const auto pattern = exactPattern(*strip.slice, source.texels(at))) {
        keys[at] = *pattern;
        draft.variances[at] = Draft::kExact;
        continue;
      }
      if (at == strip.begin() || !source.areEqual(at - 1, at))
        fit = fitBlock(source.texels(at), plan.fitSteps);
      keys[at] = keyOf(fit.endpoint, source.staysGrey(at));
      draft.variances[at] = std::max(0.0f, fit.variance);
      sum = {sum.blocks + 1, sum.variance + fit.variance, sum.lumaError + fit.lumaError};
    }
    sums[task] = sum;
  });
  Sums all;
  for (const Sums& sum : sums) {
    all = {all.blocks + sum.blocks, all.variance + sum.variance, all.lumaError + sum.lumaError};
  }
  draft.meanVariance = static_cast<float>(all.variance / all.blocks);
  draft.meanLumaError = static_cast<float>(all.lumaError / all.blocks);
  return keys;
}

// The member that is nearest to the mean.
Endpoint middleOf(std::span<const Point<4>> cluster) {
  std::array<double, 4> sums{};
  double weight = 0;
  for (const Point<4>& point : cluster) {
    for (size_t i = 0; i < 4; ++i) sums[i] += double{point.weight} * point.position[i];
    weight += point.weight;
  }
  const auto distance = [&](const Point<4>& point) {
    double sum = 0;
    for (size_t i = 0; i < 4; ++i) {
      const double offset = point.position[i] * weight - sums[i];
      sum += offset * offset;
    }
    return sum;
  };
  return endpointOf(std::ranges::min_element(cluster, {}, distance)->id);
}

// Replaces the count of each key by the index of its endpoint.
void clusterEndpoints(Context& context, std::span<uint32_t> byKey, bool grey, size_t count, Draft& draft) {
  std::vector<Point<4>> points;
  for (uint32_t key = grey ? kColorKeys : 0; key < (grey ? kKeys : kColorKeys); ++key) {
    if (byKey[key] > 0) points.push_back({positionOf(endpointOf(key)), static_cast<float>(byKey[key]), key});
  }
  for (const Points<4> cluster : splitIntoClusters<4>(context, points, count)) {
    for (const Point<4>& point : cluster) byKey[point.id] = static_cast<uint32_t>(draft.endpoints.size());
    draft.endpoints.push_back({middleOf(cluster), grey});
  }
}

Selector selectorOf(uint32_t pattern) {
  Selector selector = 0;
  for (int i = 0; i < 16; ++i) selector |= (pattern >> i & 1) * 3 << (2 * i);
  return selector;
}

// Replaces the count of each pattern by the index of its selector. If the codebook cannot hold them all, the
// rarest get one that differs in the fewest texels.
void pinPatterns(std::span<uint32_t> byPattern, Draft& draft) {
  constexpr uint32_t kNone = ~uint32_t{0};
  std::vector<uint32_t> patterns;
  for (uint32_t pattern = 0; pattern < byPattern.size(); ++pattern) {
    if (byPattern[pattern] > 0) patterns.push_back(pattern);
  }
  std::ranges::sort(patterns, {}, [&](uint32_t pattern) { return std::pair(~byPattern[pattern], pattern); });
  const size_t room = kMaxCodebook - kLeastFreeSelectors - draft.selectors.size();
  const bool overflows = patterns.size() > room;
  if (overflows) patterns.resize(room);
  std::ranges::fill(byPattern, kNone);
  for (const uint32_t pattern : patterns) {
    byPattern[pattern] = static_cast<uint32_t>(draft.selectors.size());
    draft.selectors.push_back(selectorOf(pattern));
  }
  for (size_t next = 0; overflows && next < patterns.size(); ++next) {
    for (int texel = 0; texel < 16; ++texel) {
      const uint32_t other = patterns[next] ^ 1u << texel;
      if (byPattern[other] != kNone) continue;
      byPattern[other] = byPattern[patterns[next]];
      patterns.push_back(other);
    }
  }
}

// Gives every block an endpoint, and the exact ones a selector too.
void seedEndpoints(Context& context, const Source& source, const Plan& plan, Draft& draft) {
  const Scratch<uint32_t> keys = fitBlocks(context, source, plan, draft);
  const Context::Stage unreported(context, 1, 1);
  const bool hasAlpha = source.slices.back().isAlpha;
  const Scratch<uint32_t> counts(kKeys + kPatterns);
  std::fill_n(counts.data(), counts.size(), 0);
  const std::span<uint32_t> byKey(counts.data(), kKeys);
  const std::span<uint32_t> byPattern(counts.data() + kKeys, hasAlpha ? kPatterns : 0);
  for (const Strip& strip : source.strips) {
    for (size_t at = strip.begin(), end = strip.end(); at < end; ++at) {
      (draft.variances[at] == Draft::kExact ? byPattern : byKey)[keys[at]] += strip.slice->weight;
    }
  }
  if (!source.staysGrey(0)) clusterEndpoints(context, byKey, false, plan.endpoints, draft);
  clusterEndpoints(context, byKey, true, plan.endpoints / 2, draft);
  const auto exactEndpoint = static_cast<uint16_t>(draft.endpoints.size());
  if (hasAlpha) draft.endpoints.push_back({kBlackAndWhite, true, true});

  draft.selectors.assign(std::begin(kFlatSelectors), std::end(kFlatSelectors));
  pinPatterns(byPattern, draft);
  draft.pinnedSelectors = draft.selectors.size();
  context.parallelRanges(keys.size(), 32, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      draft.blocks[at] = draft.variances[at] == Draft::kExact
                             ? Indices{exactEndpoint, static_cast<uint16_t>(byPattern[keys[at]])}
                             : Indices{static_cast<uint16_t>(byKey[keys[at]]), 0};
    }
  });
}

// A block's brightness from -1 at its endpoint's darkest colour to 1 at the brightest.
Point<16> shapeOf(Texels texels, Endpoint endpoint, uint32_t id) {
  int darkest = 0;
  int brightest = 0;
  for (int channel = 0; channel < 3; ++channel) {
    darkest += endpoint.shade(0, channel);
    brightest += endpoint.shade(3, channel);
  }
  const auto range = static_cast<float>(brightest - darkest);
  Point<16> point{{}, range * range, id};
  const float scale = 1 / range;
  for (int i = 0; i < 16; ++i) {
    const int luma = texels.plane(0)[i] + texels.plane(1)[i] + texels.plane(2)[i];
    const int limit = brightest - darkest;
    point.position[i] = static_cast<float>(std::clamp(2 * luma - darkest - brightest, -limit, limit)) * scale;
  }
  return point;
}

// About `count` blocks that are not flat.
std::vector<uint32_t> sampleBlocks(const Draft& draft, size_t count) {
  std::vector<uint32_t> sample;
  size_t varied = 0;
  for (size_t at = 0; at < draft.variances.size(); ++at) varied += draft.variances[at] > 0;
  // Steps of the golden ratio fall into no pattern that an image could share.
  const uint64_t share = varied <= count ? uint64_t{1} << 32 : (uint64_t{count} << 32) / varied;
  for (uint32_t at = 0; at < draft.variances.size(); ++at) {
    if (draft.variances[at] > 0 && at * 0x9e3779b9u < share) sample.push_back(at);
  }
  return sample;
}

void seedSelectors(Context& context, const Source& source, const Plan& plan, Draft& draft) {
  const Context::Stage unreported(context, 1, 1);
  const size_t count = std::min<size_t>(plan.selectors, kMaxCodebook - draft.pinnedSelectors);
  const std::vector<uint32_t> sample = sampleBlocks(draft, plan.samples * std::max<size_t>(count, 1024));
  const Scratch<Point<16>> points(sample.size());
  context.parallelRanges(sample.size(), 256, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const uint32_t at = sample[i];
      points[i] = shapeOf(source.texels(at), draft.endpoints[draft.blocks[at].endpoint].value, at);
    }
  });
  for (const Points<16> cluster : splitIntoClusters<16>(context, {points.data(), sample.size()}, count)) {
    for (const Point<16>& point : cluster)
      draft.blocks[point.id].selector = static_cast<uint16_t>(draft.selectors.size());
    draft.selectors.push_back(0);
  }
  refitSelectors(context, source, draft);
}

}  // namespace

Draft seed(Context& context, const Source& source, const Plan& plan) {
  Draft draft;
  draft.blocks = Scratch<Indices>(source.blockCount());
  draft.variances = Scratch<float>(source.blockCount());
  seedEndpoints(context, source, plan, draft);
  seedSelectors(context, source, plan, draft);
  return draft;
}

}  // namespace texelkit::etc1s
