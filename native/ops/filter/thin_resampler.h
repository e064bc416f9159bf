#pragma once

#include <vector>

#include "core/edge_filter.h"
#include "ops/resize.h"

namespace texelkit {

// Pixels of doubles, counted in reading order. Both may write up to Buffer's slack beyond their values.
using LoadRun = FunctionRef<void(size_t first, size_t count, double* to)>;
using StoreRun = FunctionRef<void(size_t first, size_t count, double* values)>;

struct ThinResize {
  Size from;
  Size to;
  ResizeFilter filter;
  EdgeFilter edge;
  // What EdgeFilter::Clamp sees, as the bytes of a pixel of doubles.
  std::vector<uint8_t> outside;
};

// Whether `resample` would spend far more time or memory than the pixels are worth: on its tables of weights,
// or on the rows between its passes.
bool isThinResize(Size from, Size to);

// A resize that costs in line with its pixels, whatever their shape. It makes weights as it needs them, and
// starts with the pass that leaves fewer pixels.
void resampleThin(Context& context, const ThinResize& job, LoadRun load, StoreRun store);

}  // namespace texelkit
