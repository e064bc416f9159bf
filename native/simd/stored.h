// Kernels that work on stored pixels as they are. None touches memory beyond the counts that it is given.
#pragma once

#include <array>

#include "core/geometry.h"
#include "core/pixel_format.h"

namespace texelkit {

// A pixel, repeated for a length that is a multiple of every pixel size and every vector size.
struct alignas(64) PixelPattern {
  static constexpr size_t kBytes = 192;

  PixelPattern(const uint8_t* pixel, size_t pixelBytes) {
    for (size_t i = 0; i < kBytes; ++i) bytes[i] = pixel[i % pixelBytes];
  }

  std::array<uint8_t, kBytes> bytes;
};

struct StoredKernels {
  void (*fill)(const PixelPattern&, uint8_t* to, size_t bytes);
  void (*swap)(uint8_t* a, uint8_t* b, size_t bytes);
  // `from` and `to` must not overlap.
  void (*reverse)(const uint8_t* from, uint8_t* to, size_t pixels, size_t pixelBytes);
  // Makes pixels from one array per channel.
  void (*interleave)(PixelFormat, const uint8_t* const* channels, uint8_t* to, size_t pixels);
  // The reverse.
  void (*deinterleave)(PixelFormat, const uint8_t* from, uint8_t* const* channels, size_t pixels);
  // Copies past the caches, which saves reading the destination first. Call hwy::FlushStream afterwards.
  void (*stream)(const uint8_t* from, uint8_t* to, size_t bytes);
  // Takes 1 - V of the components whose bytes are set in `selected`. `from` may be `to`.
  void (*invert)(ComponentType, const PixelPattern& selected, const uint8_t* from, uint8_t* to, size_t bytes);
  // Widens `min` and `max`, one code per channel, to hold every value but NaN.
  void (*extendRange)(PixelFormat, const uint8_t* from, size_t bytes, double* min, double* max);
};

const StoredKernels& storedKernels();

}  // namespace texelkit
