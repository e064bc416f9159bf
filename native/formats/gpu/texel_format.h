// How a GPU format lays out its texels. DDS and KTX2 both map their format numbers to this.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "blocks/block_codec.h"
#include "core/buffer.h"
#include "core/geometry.h"
#include "core/pixel_format.h"

namespace texelkit {

enum class Packing {
  Plain,      // whole components of one type
  Fields,     // bit fields, of one texel or of two that share their chroma
  TwoPlanes,  // all luma, then chroma at half the size
  Bits,       // eight texels in a byte
  Palette,    // an index, then perhaps alpha
  Blocks,     // those of a codec
};

enum class Number { UNorm, SNorm, UInt, SInt, Float, ExtendedRange };

struct Field {
  char channel;  // R, G, B, A, L, the Y, U and V of video, or X for padding
  int shift;
  int bits;
  Number number;

  // Its place in an unpacked RGBA texel.
  int position() const { return static_cast<int>(std::string_view("RGBAYUV L").find(channel) % 4); }
};

// Where R, G, B and A come from: each is the position of a component, or a constant.
struct Swizzle {
  static constexpr int kZero = -1;
  static constexpr int kOne = -2;

  // `order` is four of the letters r, g, b, a, 0 and 1.
  Swizzle then(std::string_view order) const;
  // The layout with the fewest components that shows all of it.
  Layout layout() const;

  std::array<int, 4> sources{kZero, kZero, kZero, kOne};
};

struct TexelFormat {
  Packing packing = Packing::Plain;
  Size block{1, 1};
  int blockBytes = 0;
  const BlockCodec* codec = nullptr;
  bool srgb = false;
  std::vector<Field> fields;
  Bytes palette;  // 256 RGBA entries

  // A texel unpacks to this many components of this type.
  int components = 4;
  ComponentType type = ComponentType::UInt8Norm;
  Swizzle swizzle;

  PixelFormat decoded() const { return {swizzle.layout(), type}; }
  size_t unpackedBytes() const { return static_cast<size_t>(components) * info(type).bytes; }
  int blocksAcross(Size size) const { return (size.width + block.width - 1) / block.width; }
  int blocksDown(Size size) const { return (size.height + block.height - 1) / block.height; }
  uint64_t rowBytes(Size size) const { return static_cast<uint64_t>(blocksAcross(size)) * blockBytes; }
  uint64_t surfaceBytes(Size size) const;
};

// Reads a name in the style of DXGI, lowest bits first, such as "B5G6R5_UNORM" or "BC5_SNORM".
// Throws UNSUPPORTED_FORMAT with the name if it is none that we decode.
TexelFormat texelFormatNamed(std::string_view name);

TexelFormat texelFormatOf(std::vector<Field> fields, int blockBytes);

}  // namespace texelkit
