// One pass of the search over all blocks.
#include <numeric>

#include "blocks/basis/etc1s/search.h"

namespace texelkit::etc1s {
namespace {

uint8_t gradeOf(float bits) {
  uint8_t grade = 0;
  for (int i = 1; i < kNoSelector; ++i) grade += 2 * bits > kGradeBits[i - 1] + kGradeBits[i];
  return grade;
}

void groupSelectors(Pass& pass) {
  constexpr size_t kSize = SelectorGroup::kSize;
  const std::vector<Selector>& selectors = pass.draft.selectors;
  std::vector<uint8_t> grades(selectors.size());
  std::ranges::transform(pass.rates.selectors, grades.begin(), gradeOf);
  std::array<size_t, kNoSelector + 1> starts{};
  for (const uint8_t grade : grades) ++starts[grade + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < starts.size(); ++i) pass.groupsBelowGrade[i] = divideRoundingUp(starts[i], kSize);

  pass.groups.resize(divideRoundingUp(selectors.size(), kSize));
  pass.grouped.resize(selectors.size());
  for (size_t i = 0; i < selectors.size(); ++i) {
    const size_t place = starts[grades[i]]++;
    pass.grouped[place] = static_cast<uint16_t>(i);
    pass.groups[place / kSize].set(place % kSize, selectors[i]);
    pass.groups[place / kSize].grades[place % kSize] = grades[i];
  }
  static_assert(kHistorySize <= kSize);
  std::ranges::transform(pass.rates.history, pass.emptyHistory.grades, gradeOf);
}

Pass prepare(Context& context, const Source& source, const Plan& plan, bool isFirst, const Draft& draft) {
  const Context::Stage unreported(context, 0, 0);
  Pass pass{source, draft, plan, measureRates(context, source, draft, isFirst), palettesOf(draft)};
  pass.neighbours = neighboursOf(context, draft, plan.neighbours);
  groupSelectors(pass);
  return pass;
}

}  // namespace

void chooseIndices(Context& context, const Source& source, const Plan& plan, bool isFirst, Draft& draft) {
  const Pass pass = prepare(context, source, plan, isFirst, draft);
  Scratch<Indices> chosen(draft.blocks.size());
  context.parallelFor(source.strips.size(), [&](size_t i) {
    searchKernels().searchStrip(context, pass, source.strips[i], chosen.data());
  });
  draft.blocks = std::move(chosen);
}

}  // namespace texelkit::etc1s
