#pragma once

#include <cstddef>

#include "core/geometry.h"

namespace texelkit {

struct TransposeKernels {
  // Turns the rows of a small area into columns, and touches no memory outside the two. Strides are in bytes,
  // and a negative one goes up the rows.
  void (*transpose)(size_t pixelBytes, const uint8_t* from, ptrdiff_t fromStride, Size, uint8_t* to,
                    ptrdiff_t toStride);
};

const TransposeKernels& transposeKernels();

}  // namespace texelkit
