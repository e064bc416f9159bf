#include "formats/bmp/header.h"

#include "formats/common/byte_reader.h"

namespace texelkit::bmp {
namespace {

constexpr size_t kFileHeaderBytes = 14;
constexpr uint32_t kCoreBytes = 12;
constexpr uint32_t kInfoBytes = 40;
constexpr uint32_t kColorMasksEnd = 52;
constexpr uint32_t kAlphaMaskEnd = 56;
constexpr uint32_t kLargestHeader = 124;

enum Compression : uint32_t { kRgb, kRle8, kRle4, kBitFields, kJpeg, kPng, kAlphaBitFields };

// An OS/2 bitmap array puts a header of its own before the first bitmap's.
size_t fileHeaderOffset(Bytes file) { return startsWith(file, "BA") ? kFileHeaderBytes : 0; }

bool isOs2(uint32_t headerBytes) {
  return headerBytes <= 64 && headerBytes != kInfoBytes && headerBytes != kColorMasksEnd &&
         headerBytes != kAlphaMaskEnd;
}

Coding chooseCoding(uint32_t compression, int bits, bool os2) {
  const auto expectBits = [&](bool valid, Coding coding) {
    if (!valid) failDecode("compression method ", compression, " cannot have ", bits, " bits per pixel");
    return coding;
  };
  // OS/2 gives two of the numbers another meaning.
  if (compression == kBitFields && bits == 1) failUnsupported("Huffman 1D compression");
  if (compression == kJpeg && os2) return expectBits(bits == 24, Coding::Rle24);
  if (bits == 64) failUnsupported("a depth of 64 bits per pixel");
  const bool direct = bits == 16 || bits == 24 || bits == 32;
  switch (compression) {
    case kRgb:
      return expectBits(direct || bits == 1 || bits == 2 || bits == 4 || bits == 8, Coding::Rows);
    case kRle8:
      return expectBits(bits == 8, Coding::Rle8);
    case kRle4:
      return expectBits(bits == 4, Coding::Rle4);
    case kBitFields:
    case kAlphaBitFields:
      return expectBits(direct, Coding::Rows);
    case kJpeg:
    case kPng:
      return Coding::Embedded;
    default:
      failUnsupported("compression method ", compression);
  }
}

// Entries that the file lacks are black, as in Windows.
Palette readPalette(ByteReader& reader, size_t count, size_t entryBytes) {
  std::vector<Palette::Entry> entries(256);
  for (size_t i = 0; i < count; ++i) {
    const Bytes entry = reader.take(entryBytes);
    entries[i] = {entry[2], entry[1], entry[0]};
  }
  return {std::move(entries), false};
}

}  // namespace

bool detect(Bytes file) {
  const size_t start = fileHeaderOffset(file);
  if (!startsWith(file, "BM", start)) return false;
  // Two letters also start many a text, which the header's size tells apart.
  return file.size() < start + kFileHeaderBytes + 4 ||
         loadUnaligned<uint32_t>(file.data() + start + kFileHeaderBytes) <= 0xffff;
}

Header readHeader(Bytes file) {
  ByteReader reader(file);
  reader.skip(fileHeaderOffset(file) + 10);
  const auto declaredOffset = reader.little<uint32_t>();
  const auto headerBytes = reader.little<uint32_t>();
  const bool core = headerBytes == kCoreBytes;
  if (!core && (headerBytes < 16 || headerBytes > kLargestHeader)) {
    failDecode("expected a header of 12 to 124 bytes, but got ", headerBytes);
  }
  // The fields that a short header lacks are 0.
  std::array<uint8_t, kLargestHeader> padded{};
  std::memcpy(padded.data(), reader.take(headerBytes - 4).data(), headerBytes - 4);
  ByteReader fields(padded);

  Header header;
  const int64_t width = core ? fields.little<uint16_t>() : fields.little<int32_t>();
  const int64_t height = core ? fields.little<uint16_t>() : fields.little<int32_t>();
  header.size = declaredSize(width, std::abs(height));
  header.topDown = height < 0;
  fields.skip(2);  // planes
  header.bits = fields.little<uint16_t>();
  const auto compression = fields.little<uint32_t>();
  fields.skip(12);  // byte count and resolution
  const auto colorsUsed = fields.little<uint32_t>();
  fields.skip(4);  // important colours
  const bool os2 = isOs2(headerBytes);
  header.coding = chooseCoding(compression, header.bits, os2);

  if (compression == kBitFields || compression == kAlphaBitFields) {
    // Masks that the header has no room for follow it.
    const size_t inHeader = os2 ? 0 : std::min<size_t>(4, (headerBytes - kInfoBytes) / 4);
    const size_t count = std::max<size_t>(inHeader, compression == kAlphaBitFields ? 4 : 3);
    for (size_t c = 0; c < count; ++c) header.masks[c] = (c < inHeader ? fields : reader).little<uint32_t>();
    // Some writers leave an 8888 alpha mask in the header of a narrower pixel.
    if (header.bits < 32) header.masks[3] &= (1u << header.bits) - 1;
    if (header.masks == std::array<uint32_t, 4>{}) failDecode("expected channel masks, but all are empty");
  } else if (header.bits == 16) {
    header.masks = {0x7c00, 0x03e0, 0x001f, 0};
  } else {
    // Without bit fields the fourth byte is padding, unless a later header names it as alpha all the same.
    fields.skip(12);
    header.alphaMayBeBlank = header.bits == 32 && !os2 && fields.little<uint32_t>() == 0xff000000;
    header.masks = {0xff0000, 0x00ff00, 0x0000ff, header.alphaMayBeBlank ? 0xff000000 : 0};
  }

  if (declaredOffset != 0 && declaredOffset < reader.position()) {
    failDecode("the pixels are said to start at byte ", declaredOffset, ", inside the header");
  }
  if (header.bits <= 8 && header.coding != Coding::Embedded) {
    const size_t entryBytes = core ? 3 : 4;
    size_t count = std::min<size_t>(colorsUsed ? colorsUsed : 256, size_t{1} << header.bits);
    // An offset that leaves no room for any palette was counted without it.
    if (declaredOffset > reader.position()) {
      count = std::min(count, (declaredOffset - reader.position()) / entryBytes);
    }
    header.palette = readPalette(reader, count, entryBytes);
  }
  reader.seek(std::max<size_t>(declaredOffset, reader.position()));
  header.pixels = reader.passRest();
  header.fields = file.subspan(fileHeaderOffset(file) + kFileHeaderBytes);
  return header;
}

}  // namespace texelkit::bmp
