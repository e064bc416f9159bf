#pragma once

#include "core/context.h"
#include "core/edge_filter.h"

namespace texelkit {

// Up to here, the sum of a row of the box fits 15 bits.
constexpr int kMaxByteBoxRadius = 63;

// Blurs the region of an image of unsigned bytes into `result`, with exact sums.
void blurBytesWithBox(Context& context, const Image& image, int radius, EdgeFilter edge, const Image& result);

}  // namespace texelkit
