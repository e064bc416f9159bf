#include "formats/png/file.h"

#include "formats/common/byte_reader.h"
#include "formats/common/deflate.h"
#include "formats/common/samples.h"

namespace texelkit::png {
namespace {

Chunk readChunk(ByteReader& reader) {
  const uint64_t length = reader.big<uint32_t>();
  const Chunk chunk{reader.pass(4 + length), reader.big<uint32_t>()};
  fetch(chunk.typeAndData.first(4));
  for (const char letter : chunk.type()) {
    if ((letter | 0x20) < 'a' || (letter | 0x20) > 'z') failDecode("a chunk's type is not four letters");
  }
  return chunk;
}

bool allowsDepth(ColorType color, int bits) {
  const bool packed = bits == 1 || bits == 2 || bits == 4;
  if (color == ColorType::Grey) return packed || bits == 8 || bits == 16;
  if (color == ColorType::Palette) return packed || bits == 8;
  const bool known = color == ColorType::Rgb || color == ColorType::GreyAlpha || color == ColorType::Rgba;
  return known && (bits == 8 || bits == 16);
}

File readHeader(const Chunk& chunk) {
  if (chunk.type() == "CgBI") failUnsupported("Apple's CgBI variant of PNG");
  if (chunk.type() != "IHDR") failDecode("expected the IHDR chunk first, but got ", chunk.type());
  chunk.requireIntact();
  ByteReader reader(chunk.data());
  File file;
  const uint32_t width = reader.big<uint32_t>();
  file.size = declaredSize(width, reader.big<uint32_t>());
  file.bits = reader.u8();
  file.color = static_cast<ColorType>(reader.u8());
  if (!allowsDepth(file.color, file.bits)) {
    failDecode("there is no colour type ", static_cast<int>(file.color), " with ", file.bits, " bits");
  }
  const Bytes methods = reader.take(3);
  if (methods[0] != 0 || methods[1] != 0 || methods[2] > 1) {
    failDecode("the header names an unknown method of compression, filtering or interlacing");
  }
  file.interlaced = methods[2] == 1;
  return file;
}

bool fitsTransparency(const File& file, size_t bytes) {
  if (file.color == ColorType::Palette) return bytes <= 256;
  return (file.color == ColorType::Grey && bytes == 2) || (file.color == ColorType::Rgb && bytes == 6);
}

// eXIf may follow the pixels, and a walk over many small IDAT chunks would read the whole file. So this looks
// for the last of them near the end. Without one there, they are large, and it returns `next` for the walk.
size_t findLastData(Bytes bytes, size_t next) {
  constexpr size_t kTailBytes = size_t{256} << 10;
  if (bytes.size() - next <= kTailBytes) return next;
  const std::string_view tail = ByteReader(bytes.last(kTailBytes)).text(kTailBytes);
  const size_t type = tail.rfind("IDAT");
  if (type == tail.npos) return next;
  const size_t start = bytes.size() - kTailBytes + type - 4;
  ByteReader reader(bytes.subspan(start));
  if (uint64_t{ByteReader(reader).big<uint32_t>()} + 12 > reader.size()) return next;
  return start >= next && readChunk(reader).intact() ? start : next;
}

}  // namespace

bool Chunk::intact() const { return crc32Of(fetch(typeAndData)) == crc; }

void Chunk::requireIntact() const {
  if (!intact()) failDecode("the ", type(), " chunk is damaged: its checksum is wrong");
}

int File::storedChannels() const {
  return color == ColorType::Rgba ? 4 : color == ColorType::Rgb ? 3 : color == ColorType::GreyAlpha ? 2 : 1;
}

PixelFormat File::format() const {
  const int channels = (color == ColorType::Palette ? 3 : storedChannels()) + (transparency.empty() ? 0 : 1);
  return {layoutOfChannels(channels), bits == 16 ? ComponentType::UInt16Norm : ComponentType::UInt8Norm};
}

File parse(Bytes bytes) {
  ByteReader reader(bytes);
  reader.skip(kSignature.size());
  File file = readHeader(readChunk(reader));
  for (Chunk chunk = readChunk(reader); chunk.type() != "IEND"; chunk = readChunk(reader)) {
    const std::string_view type = chunk.type();
    if (type == "IDAT") {
      file.data.push_back(chunk);
      if (file.data.size() == 1 && readsLazily()) reader.seek(findLastData(bytes, reader.position()));
    } else if (type == "PLTE") {
      if (file.color != ColorType::Palette) continue;
      chunk.requireIntact();
      file.palette = chunk.data();
    } else if (type == "tRNS") {
      // Ancillary, but it decides pixels, so damage is not passed over.
      chunk.requireIntact();
      if (file.data.empty() && fitsTransparency(file, chunk.data().size())) file.transparency = chunk.data();
    } else if (type == "eXIf") {
      if (chunk.intact()) file.exif = chunk.data();
    } else if (type == "cICP" || type == "iCCP" || type == "sRGB" || type == "gAMA" || type == "cHRM") {
      if (file.data.empty()) file.colorChunks.push_back(chunk);
    } else if (type[0] <= 'Z') {
      chunk.requireIntact();
      if (type == "IHDR") failDecode("the file has two IHDR chunks");
      failUnsupported("the critical chunk ", type);
    }
  }
  if (file.data.empty()) failDecode("the file has no IDAT chunk");
  const size_t colors = file.palette.size() / 3;
  if (file.color == ColorType::Palette && (colors < 1 || colors > 256 || file.palette.size() % 3 != 0)) {
    failDecode("expected a palette of 1 to 256 colours, but got ", file.palette.size(), " bytes");
  }
  return file;
}

}  // namespace texelkit::png
