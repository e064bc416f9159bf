// The DDS header, as Direct3D 9 defined it and Direct3D 10 extended it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace texelkit::dds {

constexpr std::string_view kSignature = "DDS ";

constexpr uint32_t fourCc(std::string_view code) {
  uint32_t value = 0;
  for (size_t i = 0; i < code.size(); ++i) value |= static_cast<uint32_t>(code[i]) << (8 * i);
  return value;
}

struct PixelDescription {
  static constexpr uint32_t kAlphaPixels = 0x1;
  static constexpr uint32_t kAlpha = 0x2;
  static constexpr uint32_t kFourCc = 0x4;
  static constexpr uint32_t kPalette = 0x20;
  static constexpr uint32_t kRgb = 0x40;
  static constexpr uint32_t kYuv = 0x200;
  static constexpr uint32_t kLuminance = 0x20000;
  static constexpr uint32_t kBumpLuminance = 0x40000;
  static constexpr uint32_t kBump = 0x80000;

  uint32_t size = 32;
  uint32_t flags = 0;
  uint32_t code = 0;
  uint32_t bitCount = 0;
  std::array<uint32_t, 4> masks{};
};

struct Header {
  // Flags.
  static constexpr uint32_t kRequired = 0x1007;
  static constexpr uint32_t kPitch = 0x8;
  static constexpr uint32_t kMipCount = 0x20000;
  static constexpr uint32_t kLinearSize = 0x80000;
  static constexpr uint32_t kDepth = 0x800000;
  // Caps.
  static constexpr uint32_t kComplex = 0x8;
  static constexpr uint32_t kTexture = 0x1000;
  static constexpr uint32_t kMipChain = 0x400008;
  // Caps2.
  static constexpr uint32_t kCube = 0x200;
  static constexpr uint32_t kCubeFaces = 0xfc00;
  static constexpr uint32_t kVolume = 0x200000;

  uint32_t size = 124;
  uint32_t flags = kRequired;
  uint32_t height = 0;
  uint32_t width = 0;
  uint32_t pitchOrLinearSize = 0;
  uint32_t depth = 0;
  uint32_t mipCount = 0;
  std::array<uint32_t, 11> reserved{};
  PixelDescription pixels;
  uint32_t caps = kTexture;
  uint32_t caps2 = 0;
  std::array<uint32_t, 3> unused{};
};
static_assert(sizeof(Header) == 124);

// Follows the header if its code is "DX10".
struct Extension {
  static constexpr uint32_t kTexture1d = 2;
  static constexpr uint32_t kTexture2d = 3;
  static constexpr uint32_t kTexture3d = 4;
  static constexpr uint32_t kCube = 0x4;
  // Alpha modes.
  static constexpr uint32_t kAlphaModeMask = 0x7;
  static constexpr uint32_t kStraight = 1;
  static constexpr uint32_t kPremultiplied = 2;

  uint32_t dxgiFormat = 0;
  uint32_t dimension = kTexture2d;
  uint32_t flags = 0;
  uint32_t arraySize = 1;
  uint32_t alphaMode = 0;
};

}  // namespace texelkit::dds
