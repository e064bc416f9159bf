// Moves whole pixels, whatever their format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace texelkit {

// Calls `action` with the size of a pixel as a compile-time constant, so that copying one is a plain move.
template <class Action>
void withPixelBytes(size_t bytes, const Action& action) {
  const auto match = [&]<size_t... kSizes>() {
    return ((bytes == kSizes && (action(std::integral_constant<size_t, kSizes>()), true)) || ...);
  };
  if (!match.template operator()<4, 3, 1, 2, 8, 6, 16, 12, 32, 24>()) action(bytes);
}

// Copies the pixel at `pixelAt(i)` to place i, for each i below `count`.
template <class PixelAt>
void gatherPixels(size_t pixelBytes, size_t count, uint8_t* to, const PixelAt& pixelAt) {
  withPixelBytes(pixelBytes, [&](auto bytes) {
    for (size_t i = 0; i < count; ++i) std::memcpy(to + i * bytes, pixelAt(i), bytes);
  });
}

}  // namespace texelkit
