// TIFF's differencing of a row of little-endian samples, `stride` to a pixel.
#pragma once

#include "formats/tiff/page.h"

namespace texelkit::tiff {

struct RowShape {
  size_t samples;
  size_t stride;
  size_t sampleBytes;

  size_t bytes() const { return samples * sampleBytes; }
};

// Both work in place, on aligned rows. The float predictor needs a row of scratch memory.
void applyPredictor(Predictor predictor, RowShape shape, uint8_t* row, uint8_t* scratch);
void undoPredictor(Predictor predictor, RowShape shape, uint8_t* row, uint8_t* scratch);

}  // namespace texelkit::tiff
