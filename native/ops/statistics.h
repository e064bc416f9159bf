#pragma once

#include "core/context.h"

namespace texelkit {

struct ColorRange {
  Color min;
  Color max;
};

// Both skip NaN.
ColorRange colorRange(Context& context, const Image& image);
Color averageColor(Context& context, const Image& image);

struct Comparison {
  double maxError = 0;
  double rmse = 0;
  double psnr = 0;
  uint64_t differingPixels = 0;
};

Comparison compare(Context& context, const Image& a, const Image& b);

}  // namespace texelkit
