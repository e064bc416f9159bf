// What the plain raster formats share: packed, indexed and big-endian samples.
#pragma once

#include <array>
#include <cstring>
#include <vector>

#include "core/image.h"

namespace texelkit {

template <class T>
T loadUnaligned(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void storeUnaligned(T value, uint8_t* to) {
  std::memcpy(to, &value, sizeof value);
}

// Lum, LumA, RGB or RGBA.
constexpr Layout plainLayout(bool grey, bool alpha) {
  return grey ? (alpha ? Layout::LumA : Layout::Lum) : (alpha ? Layout::RGBA : Layout::RGB);
}

// Blue first, as TGA and BMP store colour.
constexpr PixelFormat blueFirst(PixelFormat format) {
  if (format.layout == Layout::RGB) format.layout = Layout::BGR;
  if (format.layout == Layout::RGBA) format.layout = Layout::BGRA;
  return format;
}

// The nearest code on another scale.
constexpr uint32_t rescale(uint64_t code, uint64_t fromMax, uint64_t toMax) {
  return static_cast<uint32_t>((code * toMax + fromMax / 2) / fromMax);
}

// Between big-endian and little-endian samples of 1, 2 or 4 bytes. `from` may be `to`.
void swapSampleBytes(const uint8_t* from, uint8_t* to, size_t samples, size_t sampleBytes);

// Gives each sample of 1, 2, 4 or 8 bits a byte. The first sample is in the highest bits.
void unpackSamples(const uint8_t* from, uint8_t* to, size_t samples, int bits);

// From a bit a pixel, where 1 is black, to 8-bit grey.
void expandInkBits(const uint8_t* from, uint8_t* to, size_t pixels);

// For 8-bit files that do not say whether their spare bits are alpha: if all are 0, they are not.
void makeOpaqueIfAlphaIsBlank(const Image& image);

// Little-endian pixels of 1 to 4 bytes, whose components are named by bit masks.
class BitFields {
 public:
  // In RGBA order. Each mask is one run of bits; an empty one gives 0, or no alpha.
  BitFields(const std::array<uint32_t, 4>& masks, size_t pixelBytes);

  // RGB or RGBA, with 16 bits if a field is wider than 8.
  PixelFormat format() const { return format_; }
  void operator()(const uint8_t* from, uint8_t* to, size_t pixels) const;

 private:
  struct Field {
    int shift = 0;
    uint32_t max = 0;
    std::vector<uint16_t> scaled;  // by code; empty for a very wide field
  };

  template <class Out>
  void expand(const uint8_t* from, Out* to, size_t pixels) const;

  std::array<Field, 4> fields_;
  size_t pixelBytes_;
  PixelFormat format_;
};

class Palette {
 public:
  using Entry = std::array<uint8_t, 4>;  // RGBA

  Palette() = default;
  Palette(std::vector<Entry> entries, bool hasAlpha);

  // Lum or LumA if every entry is grey.
  PixelFormat format() const { return format_; }

  // Every index must have an entry.
  template <class Index>
  void operator()(const Index* indices, uint8_t* to, size_t pixels) const {
    switch (format_.channels()) {
      case 1:
        return expand<1>(indices, to, pixels);
      case 2:
        return expand<2>(indices, to, pixels);
      case 3:
        return expand<3>(indices, to, pixels);
      default:
        return expand<4>(indices, to, pixels);
    }
  }

 private:
  template <size_t kBytes, class Index>
  void expand(const Index* indices, uint8_t* to, size_t pixels) const {
    const Entry* entries = entries_.data();
    for (size_t i = 0; i < pixels; ++i) std::memcpy(to + i * kBytes, entries[indices[i]].data(), kBytes);
  }

  std::vector<Entry> entries_;
  PixelFormat format_;
};

}  // namespace texelkit
