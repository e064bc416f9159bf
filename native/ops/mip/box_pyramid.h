#pragma once

#include <span>

#include "core/context.h"
#include "ops/filter/row_source.h"

namespace texelkit {

// Halves the source once for each sink, by means of 2x2 pixels, reading it only once. Both its sides must be
// divisible that often.
template <class W>
void halveRepeatedly(Context& context, const RowSource& source, std::span<const RowSink<W>* const> sinks);

}  // namespace texelkit
