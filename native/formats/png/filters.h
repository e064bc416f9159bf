// PNG's row filters. Every row needs a Buffer's slack after it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit::png {

enum Filter : uint8_t { kNone, kSub, kUp, kAverage, kPaeth, kFilterCount };

// The most that a filter looks to the left: a pixel of 16-bit RGBA.
constexpr size_t kMaxFilterStep = 8;

struct FilterKernels {
  // In place. `step` is 1, 2, 3, 4, 6 or 8, and divides `bytes`.
  void (*unfilter)(Filter filter, uint8_t* row, const uint8_t* above, size_t bytes, size_t step);
  // Applies the filter that leaves the smallest sum of absolute differences, and writes its number and the
  // row. Both rows need `step` zeros before them. May write to the slack of `out`.
  void (*filterBest)(const uint8_t* row, const uint8_t* above, uint8_t* out, size_t bytes, size_t step);
};

const FilterKernels& filterKernels();

}  // namespace texelkit::png
