// Encoders of the formats that hold three unsigned floats in 32 bits.
#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit::packed {

template <class W>
struct Rgb {
  W values[3];
};

// Each value is rounded once. NaN and negative values become 0, and those too large the largest finite one.
struct RowEncoder {
  void (*fromFloats)(const Rgb<float>* texels, uint32_t* words, size_t count);
  void (*fromDoubles)(const Rgb<double>* texels, uint32_t* words, size_t count);
};

const RowEncoder& rgb9e5Encoder();
const RowEncoder& r11g11b10Encoder();

}  // namespace texelkit::packed
