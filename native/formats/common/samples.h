// From the samples that files store to the components of an image.
#pragma once

#include "core/pixel_format.h"

namespace texelkit {

// Lum, LumA, RGB or RGBA.
constexpr Layout layoutOfChannels(int count) {
  return std::array{Layout::Lum, Layout::LumA, Layout::RGB, Layout::RGBA}[count - 1];
}

// The nearest code of another depth. Both depths are 1 to 32 bits.
constexpr uint32_t rescaleCode(uint32_t code, int fromBits, int toBits) {
  const uint64_t from = (uint64_t{1} << fromBits) - 1;
  const uint64_t to = (uint64_t{1} << toBits) - 1;
  return static_cast<uint32_t>((code * to + from / 2) / from);
}

// Sample `index` of a row of 1- to 32-bit samples that are packed from the high bit down.
inline uint32_t packedSample(const uint8_t* row, size_t index, int bits) {
  const size_t end = (index + 1) * bits;
  uint64_t window = 0;
  for (size_t byte = index * bits / 8; byte * 8 < end; ++byte) window = window << 8 | row[byte];
  return static_cast<uint32_t>((window >> ((8 - end % 8) % 8)) & ((uint64_t{1} << bits) - 1));
}

// Without a profile: R = (1 - C)(1 - K). `rgb` is RGB or RGBA in UInt8_Norm or UInt16_Norm, and the source
// has one more channel of that type.
void cmykToRgb(const uint8_t* from, uint8_t* to, size_t pixels, PixelFormat rgb);

// Between big-endian and little-endian, in place.
void swapBytes(uint8_t* samples, size_t count, size_t bytesEach);

}  // namespace texelkit
