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

void hintLanes(const JobLanes& jobs, int effort) {
  Plane source[4], decoded[4];
  jobs.loadSource(source);
  jobs.loadDecoded(decoded);
  const Mask hasBias = gather([&](size_t lane) { return jobs[lane].block.form().hasAllHints(); }) > zero();
  const Etc1Choice etc = chooseEtc1(source, decoded, hasBias, effort);
  const Bc1Choice bc1 = Bc1Model(source, decoded).choose(jobs);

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
  for (size_t first = 0; first < jobs.size(); first += kBlockLanes) hintLanes({jobs, first}, settings.effort);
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
