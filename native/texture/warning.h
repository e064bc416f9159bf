#pragma once

#include <string>
#include <vector>

#include "core/error.h"

namespace texelkit {

enum class Loss {
  ColorSpaceUnknown,
  ColorProfileIgnored,
  OrientationIgnored,
  RangeClipped,
  PrecisionLost,
  AlphaDropped,
  PagesDropped,
  NotBlockAligned,
  NotGpuLoadable,
  NotFinite,
  LowQuality,
};

// The public, stable spelling of a code.
constexpr const char* lossName(Loss loss) {
  constexpr const char* kNames[] = {"COLOR_SPACE_UNKNOWN", "COLOR_PROFILE_IGNORED",
                                    "ORIENTATION_IGNORED", "RANGE_CLIPPED",
                                    "PRECISION_LOST",      "ALPHA_DROPPED",
                                    "PAGES_DROPPED",       "NOT_BLOCK_ALIGNED",
                                    "NOT_GPU_LOADABLE",    "NOT_FINITE",
                                    "LOW_QUALITY"};
  return kNames[static_cast<int>(loss)];
}

struct Warning {
  std::string code;
  std::string message;  // what was lost, and which option avoids it
};

struct Warnings {
  // Each code is told once.
  template <class... Parts>
  void add(Loss loss, const Parts&... message) {
    for (const Warning& warning : list) {
      if (warning.code == lossName(loss)) return;
    }
    list.push_back({lossName(loss), concat(message...)});
  }

  // Throws MEANING_LOST for the first one.
  void refuseAny() const {
    if (!list.empty()) fail(ErrorCode::MeaningLost, list[0].code, ": ", list[0].message);
  }

  std::vector<Warning> list;
};

}  // namespace texelkit
