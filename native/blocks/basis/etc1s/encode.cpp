// Entropy-constrained vector quantisation (Chou, Lookabaugh and Gray): blocks choose their entries by error
// and bits together, then the entries and their code lengths follow the blocks, and so on in turn.
#include "blocks/basis/etc1s/draft.h"

namespace texelkit::etc1s {
namespace {

constexpr int kDefaultQuality = 75;
constexpr int kDefaultEffort = 3;

struct QualityPoint {
  float quality;
  float endpoints;
  float selectors;
  float bitPrice;
  // The eye misses much in colours that would matter in normals and other data.
  float srgbFactor;
};

// Qualities in between are interpolated.
constexpr QualityPoint kQualities[] = {
    {1, 200, 112, 0.35f, 2},     {25, 800, 720, 0.2f, 2.3f},    {50, 1600, 3000, 0.06f, 2.8f},
    {75, 3000, 7400, 0.016f, 3}, {100, 6000, 16000, 0.004f, 3},
};

constexpr Effort kEfforts[] = {
    {0, 4, 1, 2, 1, 1.7f},
    {1, 8, 1, 4, 2, 1.7f},
    {2, 8, 2, 4, 1, 1.05f},
    {3, 12, 2, 8, 2, 1},
    {4, 12, 3, 8, 2, 0.85f},
    {4, 16, 4, 12, 3, 0.78f},
    {5, 24, 5, 16, 3, 0.74f},
    {5, 24, 6, 16, 4, 0.7f},
    {6, 32, 8, 24, 4, 0.67f},
    {6, 32, 12, 24, 6, 0.63f},
    {8, 32, 16, kMaxNeighbours, 8, 0.6f},
};

Plan planOf(const BlockSettings& settings) {
  const auto quality = static_cast<float>(settings.quality.value_or(kDefaultQuality));
  const QualityPoint* low = kQualities;
  while (low[1].quality < quality) ++low;
  const float share = (quality - low->quality) / (low[1].quality - low->quality);
  const auto between = [&](float QualityPoint::*field) {
    return low->*field + share * (low[1].*field - low->*field);
  };
  const Effort& effort = kEfforts[settings.effort.value_or(kDefaultEffort)];
  const float factor = effort.priceFactor * (settings.srgb ? between(&QualityPoint::srgbFactor) : 1);
  return {effort, static_cast<int>(between(&QualityPoint::endpoints)),
          static_cast<int>(between(&QualityPoint::selectors)), factor * between(&QualityPoint::bitPrice)};
}

void improve(Context& context, const Source& source, const Plan& plan, int pass, Draft& draft) {
  chooseIndices(context, source, plan, pass == 0, draft);
  const Context::Stage unreported(context, 1, 1);
  refitEndpoints(context, source, draft);
  refitSelectors(context, source, draft);
  if (pass + 1 == plan.passes) draft.pinnedSelectors = 0;
  compact(context, draft);
}

}  // namespace

Encoded encode(Context& context, const std::vector<Image>& images, bool withAlpha,
               const BlockSettings& settings) {
  const Plan plan = planOf(settings);
  // Progress counts in passes, of which the stages before and after take about one.
  const auto during = [&](double from, double to, const auto& work) {
    const Context::Stage stage(context, from / (plan.passes + 1), to / (plan.passes + 1));
    return work();
  };
  const Source source = during(0, 0.1, [&] { return Source(context, images, withAlpha); });
  Draft draft = during(0.1, 0.8, [&] { return seed(context, source, plan); });
  for (int pass = 0; pass < plan.passes; ++pass) {
    during(pass + 0.8, pass + 1.8, [&] { improve(context, source, plan, pass, draft); });
  }
  return during(plan.passes + 0.8, plan.passes + 0.8, [&] {
    orderSelectors(context, draft);
    return write(context, source, draft);
  });
}

}  // namespace texelkit::etc1s
