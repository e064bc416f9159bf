#pragma once

#include "core/context.h"
#include "ops/filter/resize_weights.h"
#include "ops/filter/row_source.h"

namespace texelkit {

// Both passes of a resize, fused tile by tile. The source has pixels of W. For float it may instead have
// unsigned bytes, if fitsFixedPoint says so.
template <class W>
void resample(Context& context, const RowSource& source, int channels, const ResizeWeights& across,
              const ResizeWeights& down, const RowSink<W>& sink);

// Whether these weights, as 16-bit fixed point, stay within a tenth of an 8-bit code.
bool fitsFixedPoint(const ResizeWeights& weights);

}  // namespace texelkit
