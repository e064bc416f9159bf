// The hints for the alpha of ETC2: the table and the multiplier with which a transcoder does best.
#include "blocks/basis/uastc/encode.h"
#include "blocks/etc/tables.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/basis/uastc/alpha_hints.cpp"
#include <hwy/foreach_target.h>

#include "blocks/basis/uastc/job_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace universal;

// A table's indices, from its lowest modifier to its highest.
constexpr int kAscending[8] = {3, 2, 1, 0, 4, 5, 6, 7};

// The transcoder gives each texel the value that is nearest to its decoded one.
HWY_INLINE V errorWith(const Plane& source, const Plane& decoded, V base, int table, V multiplier) {
  V values[8], bounds[8];
  for (int k = 0; k < 8; ++k) {
    const V modifier = splatWhole(etc::kEacModifiers[table][kAscending[k]]);
    values[k] = hn::Clamp(hn::MulAdd(modifier, multiplier, base), zero(), splat(255));
    bounds[k] = (values[k] + values[std::max(k - 1, 0)]) * splat(0.5f);
  }
  V error = zero();
  for (int i = 0; i < 16; ++i) {
    V value = values[0];
    for (int k = 1; k < 8; ++k) replace(decoded[i] > bounds[k], value, values[k]);
    error = hn::MulAdd(value - source[i], value - source[i], error);
  }
  return error;
}

void hintLanes(const JobLanes& jobs, int effort) {
  Plane source[4], decoded[4];
  jobs.loadSource(source);
  jobs.loadDecoded(decoded);
  const Range range = rangeOf(decoded[3]);
  const V width = range.highest - range.lowest;
  const uastc::Hints constant;
  V least = hn::IfThenElseZero(width > zero(), splat(kWorst));
  V bestTable = splat(constant.eacTable);
  V bestMultiplier = splat(constant.eacMultiplier);
  const int reach = effort >= 6 ? 2 : 1;
  for (int table = 0; table < 16 && any(least > zero()); ++table) {
    const auto below = static_cast<float>(-etc::kEacModifiers[table][3]);
    const float extent = below + static_cast<float>(etc::kEacModifiers[table][7]);
    const V base = hn::Round(hn::MulAdd(width, splat(below / extent), range.lowest));
    for (int more = 1 - reach; more <= reach; ++more) {
      const V multiplier =
          hn::Clamp(hn::Floor(width * splat(1 / extent)) + splatWhole(more), splat(1), splat(15));
      const V error = errorWith(source[3], decoded[3], base, table, multiplier);
      replace(error < least, bestTable, splatWhole(table));
      replace(error < least, bestMultiplier, multiplier);
      least = hn::Min(least, error);
    }
  }
  const LaneValues tables(bestTable);
  const LaneValues multipliers(bestMultiplier);
  for (size_t lane = 0; lane < jobs.count(); ++lane) {
    jobs[lane].block.hints.eacTable = static_cast<uint8_t>(tables[lane]);
    jobs[lane].block.hints.eacMultiplier = static_cast<uint8_t>(multipliers[lane]);
  }
}

void hintAll(uastc::Jobs jobs, const uastc::Settings& settings) {
  for (size_t first = 0; first < jobs.size(); first += kBlockLanes) hintLanes({jobs, first}, settings.effort);
}

uastc::AlphaHinter makeAlphaHinter() { return hintAll; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(uastc::AlphaHinter, chosenAlphaHinter, makeAlphaHinter)
}  // namespace

const uastc::AlphaHinter& uastc::alphaHinter() { return chosenAlphaHinter(); }

}  // namespace texelkit
#endif
