#include "formats/common/raster/interleave.h"

#include <cstring>
#include <type_traits>

namespace texelkit {
namespace {

template <class T, int kChannels>
void interleaveAs(const uint8_t* const* from, uint8_t* __restrict to, size_t pixels) {
  const uint8_t* rows[kChannels];
  for (int c = 0; c < kChannels; ++c) rows[c] = from[c];
  for (size_t i = 0; i < pixels; ++i) {
    for (int c = 0; c < kChannels; ++c) {
      T sample;
      std::memcpy(&sample, rows[c] + i * sizeof(T), sizeof(T));
      std::memcpy(to + (i * kChannels + c) * sizeof(T), &sample, sizeof(T));
    }
  }
}

template <class T, int kChannels>
void deinterleaveAs(const uint8_t* __restrict from, uint8_t* const* rows, size_t pixels) {
  for (int c = 0; c < kChannels; ++c) {
    uint8_t* const row = rows[c];
    for (size_t i = 0; i < pixels; ++i) {
      std::memcpy(row + i * sizeof(T), from + (i * kChannels + c) * sizeof(T), sizeof(T));
    }
  }
}

// Calls `action(T(), integral_constant)`, so that the compiler can vectorise each case.
template <class Action>
void specialize(int channels, size_t sampleBytes, const Action& action) {
  const auto byChannels = [&](auto sample) {
    if (channels == 1) action(sample, std::integral_constant<int, 1>());
    if (channels == 2) action(sample, std::integral_constant<int, 2>());
    if (channels == 3) action(sample, std::integral_constant<int, 3>());
    if (channels == 4) action(sample, std::integral_constant<int, 4>());
  };
  if (sampleBytes == 1) byChannels(uint8_t());
  if (sampleBytes == 2) byChannels(uint16_t());
  if (sampleBytes == 4) byChannels(uint32_t());
}

}  // namespace

void interleave(const uint8_t* const* rows, int channels, size_t sampleBytes, uint8_t* to, size_t pixels) {
  specialize(channels, sampleBytes,
             [&](auto sample, auto count) { interleaveAs<decltype(sample), count()>(rows, to, pixels); });
}

void deinterleave(const uint8_t* from, int channels, size_t sampleBytes, uint8_t* const* rows,
                  size_t pixels) {
  specialize(channels, sampleBytes,
             [&](auto sample, auto count) { deinterleaveAs<decltype(sample), count()>(from, rows, pixels); });
}

}  // namespace texelkit
