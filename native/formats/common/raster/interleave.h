#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit {

// Between one row of samples per channel and pixels, for 1 to 4 channels of 1, 2 or 4 bytes. No alignment is
// needed.
void interleave(const uint8_t* const* rows, int channels, size_t sampleBytes, uint8_t* to, size_t pixels);
void deinterleave(const uint8_t* from, int channels, size_t sampleBytes, uint8_t* const* rows, size_t pixels);

}  // namespace texelkit
