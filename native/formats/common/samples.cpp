#include "formats/common/samples.h"

#include <algorithm>
#include <cstring>
#include <limits>

namespace texelkit {
namespace {

template <class T>
void removeInk(const T* from, T* to, size_t pixels, int channels) {
  constexpr uint32_t kWhite = std::numeric_limits<T>::max();
  for (size_t i = 0; i < pixels; ++i, from += channels + 1, to += channels) {
    for (int c = 0; c < 3; ++c) {
      to[c] = static_cast<T>(((kWhite - from[c]) * (kWhite - from[3]) + kWhite / 2) / kWhite);
    }
    if (channels == 4) to[3] = from[4];
  }
}

}  // namespace

void cmykToRgb(const uint8_t* from, uint8_t* to, size_t pixels, PixelFormat rgb) {
  if (rgb.componentBytes() == 1) return removeInk(from, to, pixels, rgb.channels());
  removeInk(reinterpret_cast<const uint16_t*>(from), reinterpret_cast<uint16_t*>(to), pixels, rgb.channels());
}

void swapBytes(uint8_t* samples, size_t count, size_t bytesEach) {
  if (bytesEach == 2) {
    // With a constant size the loop is vectorised.
    for (size_t i = 0; i < count; ++i) {
      uint16_t sample;
      std::memcpy(&sample, samples + 2 * i, 2);
      sample = static_cast<uint16_t>(sample << 8 | sample >> 8);
      std::memcpy(samples + 2 * i, &sample, 2);
    }
  } else if (bytesEach > 2) {
    for (size_t i = 0; i < count; ++i) std::reverse(samples + i * bytesEach, samples + (i + 1) * bytesEach);
  }
}

}  // namespace texelkit
