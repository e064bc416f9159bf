// The sixteen ways in which a few bytes stand for the two colours at the ends of a line.
#pragma once

#include <array>
#include <cstdint>

namespace texelkit::astc {

enum class EndMode : uint8_t {
  Grey,
  GreyOffset,
  HdrGreyWide,
  HdrGreyNarrow,
  GreyAlpha,
  GreyAlphaOffset,
  RgbScale,
  HdrRgbScale,
  Rgb,
  RgbOffset,
  RgbScaleAlpha,
  HdrRgb,
  Rgba,
  RgbaOffset,
  HdrRgbLdrAlpha,
  HdrRgba,
};

constexpr int kMaxColorValues = 18;

constexpr int valueCount(EndMode mode) { return 2 * (static_cast<int>(mode) / 4 + 1); }

constexpr bool isHdr(EndMode mode) {
  using enum EndMode;
  return mode == HdrGreyWide || mode == HdrGreyNarrow || mode == HdrRgbScale || mode == HdrRgb ||
         mode >= HdrRgbLdrAlpha;
}

constexpr bool isHdr(EndMode mode, int channel) {
  return isHdr(mode) && !(mode == EndMode::HdrRgbLdrAlpha && channel == 3);
}

// RGBA. An LDR channel has 8 bits, and an HDR one has 12 on a nearly logarithmic scale.
using Color = std::array<int, 4>;
using Ends = std::array<Color, 2>;

// The values are unquantised already.
Ends decodeEnds(EndMode mode, const uint8_t* values);

}  // namespace texelkit::astc
