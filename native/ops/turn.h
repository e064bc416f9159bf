#pragma once

#include "core/context.h"

namespace texelkit {

// Whether the source's columns, and its rows, are taken from the last to the first.
struct Reversal {
  bool x;
  bool y;
};

// Copies an area's columns to the rows of `target`, which is an area of `result`. With one reversal that is a
// quarter turn.
void transposeArea(Context& context, const Image& image, Rect area, Reversal reversal, const Image& result,
                   Rect target);

}  // namespace texelkit
