#pragma once

#include <array>

#include "core/pixel_format.h"
#include "simd/rows.h"

namespace texelkit {

// Converts pixels between any two formats, correctly rounded (docs/conversion.md). One converter may serve
// several threads. It takes unaligned memory, and touches none beyond the pixels.
class PixelConverter {
 public:
  PixelConverter(PixelFormat from, PixelFormat to);

  // `from` and `to` must not overlap.
  void operator()(const uint8_t* from, uint8_t* to, size_t pixels) const;

 private:
  // The narrowest arithmetic that is still exact for the pair.
  enum class Arithmetic { Float, Double, Exact };

  void chooseArithmetic();
  void convertChunk(const uint8_t* from, uint8_t* to, size_t pixels) const;
  // `from` has the destination's layout, or RGBA if colour is mixed into Lum.
  void retype(const uint8_t* from, uint8_t* to, size_t pixels) const;
  template <class W>
  void retypeInLanes(const uint8_t* from, uint8_t* to, size_t pixels) const;
  void retypeExactly(const uint8_t* from, uint8_t* to, size_t pixels) const;

  PixelFormat from_;
  PixelFormat to_;
  bool mixesLum_;
  bool shuffles_;
  ByteShuffle shuffle_;
  Arithmetic arithmetic_ = Arithmetic::Double;
  // A source code (or the sum of three) times factor_ / divisor_ is the destination's code.
  uint64_t factor_ = 1;
  uint64_t divisor_ = 1;
  int summands_ = 1;
};

using PixelBytes = std::array<uint8_t, kMaxPixelBytes>;

Color decodeColor(PixelFormat format, const uint8_t* pixel);
PixelBytes encodeColor(PixelFormat format, const Color& color);

// Arranges real values, one per stored component, as RGBA.
Color toColor(Layout layout, const double* components);

}  // namespace texelkit
