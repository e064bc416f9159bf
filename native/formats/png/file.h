// A PNG file's chunks, as far as they bear on its stored pixels.
#pragma once

#include <string_view>

#include "formats/codec.h"

namespace texelkit::png {

constexpr std::string_view kSignature = "\x89PNG\r\n\x1a\n";

enum class ColorType : uint8_t { Grey = 0, Rgb = 2, Palette = 3, GreyAlpha = 4, Rgba = 6 };

struct Chunk {
  Bytes typeAndData;
  uint32_t crc;

  std::string_view type() const { return {reinterpret_cast<const char*>(typeAndData.data()), 4}; }
  Bytes data() const { return typeAndData.subspan(4); }
  // Both fetch the data.
  bool intact() const;
  void requireIntact() const;
};

struct File {
  Size size;
  int bits = 8;
  ColorType color = ColorType::Grey;
  bool interlaced = false;
  Bytes palette;
  Bytes transparency;
  Bytes exif;
  // cICP, iCCP, sRGB, gAMA and cHRM, in the file's order, and neither fetched nor checked.
  std::vector<Chunk> colorChunks;
  // Their checksums are left to the decoder, which spreads them over its threads. Incomplete in a
  // file that is read lazily.
  std::vector<Chunk> data;

  int storedChannels() const;
  size_t rowBytes(int width) const { return (static_cast<size_t>(width) * storedChannels() * bits + 7) / 8; }
  // How far a filter looks to the left.
  size_t filterStep() const { return rowBytes(1); }
  // The format of the imported image.
  PixelFormat format() const;
};

File parse(Bytes bytes);
Declared declaredBy(const File& file);
Image decode(Context& context, const File& file);
Holding holds(PixelFormat image, const EncodeOptions& options);
void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit::png
