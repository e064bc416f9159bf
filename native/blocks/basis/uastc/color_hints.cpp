// The hints for BC1 and ETC1.
#include "blocks/basis/uastc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/uastc/color_hints.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/uastc/bc1_hints-inl.h"
#include "blocks/basis/uastc/etc1_hints-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace universal;

// The bits that repeating a model's hints saves, doubled and more because few GPUs have nothing but ETC1.
constexpr float kWorthOfModel = 60;

Etc1Choice choiceOfModels(const JobLanes& jobs) {
  V values[2][4];
  spreadBytes(
      [&](size_t lane) {
        const uastc::Hints& of = jobs[lane].model->block.hints;
        return std::array<uint8_t, 8>{of.etcFlips, of.etcIsDifferential, of.etcBias,
                                      0,           of.etcTables[0],      of.etcTables[1]};
      },
      [&](int word, int byte, V value) HWY_ATTR { values[word][byte] = value; });
  return {zero(), values[0][0], values[0][1], values[0][2], {values[1][0], values[1][1]}};
}

void hintLanes(const JobLanes& jobs, const uastc::Settings& settings) {
  Plane source[4], decoded[4];
  jobs.loadSource(source);
  jobs.loadDecoded(decoded);
  const Mask hasBias = gather([&](size_t lane) { return jobs[lane].block.form().hasAllHints(); }) > zero();
  Etc1Choice etc = chooseEtc1(source, decoded, hasBias, settings.effort);
  if (jobs[0].model) {
    Etc1Choice repeated = choiceOfModels(jobs);
    const V error = Etc1Halves(source, decoded, repeated.flips, hasBias).errorOf(repeated);
    repeated.error = hn::NegMulAdd(jobs.load(&Job::bitPrice), splat(kWorthOfModel), error);
    etc.keepBetter(repeated);
  }
  // They save a transcoder some time, but make the bytes differ.
  const Mask never = hn::MaskFalse(Floats());
  const Bc1Choice bc1 = settings.savesBits ? Bc1Choice{never, never} : Bc1Model(source, decoded).choose(jobs);

  const V values[8] = {hn::IfThenElseZero(bc1.keepsEnds, splat(1)),
                       hn::IfThenElseZero(bc1.keepsWeights, splat(1)),
                       etc.flips,
                       etc.isDifferential,
                       etc.tables[0],
                       etc.tables[1],
                       etc.bias,
                       zero()};
  LaneArrays<std::array<uint8_t, 8>> split;
  split.set(0, values, 4);
  split.set(4, values + 4, 4);
  for (size_t lane = 0; lane < jobs.count(); ++lane) {
    const auto of = split[lane];
    jobs[lane].block.hints = {of[0] != 0, of[1] != 0, of[2] != 0, of[3] != 0, {of[4], of[5]}, of[6]};
  }
}

void hintAll(uastc::Jobs jobs, const uastc::Settings& settings) {
  for (size_t first = 0; first < jobs.size(); first += kBlockLanes) hintLanes({jobs, first}, settings);
}

uastc::ColorHinter makeColorHinter() { return hintAll; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(uastc::ColorHinter, chosenColorHinter, makeColorHinter)
}  // namespace

const uastc::ColorHinter& uastc::colorHinter() { return chosenColorHinter(); }

}  // namespace texelkit
#endif
