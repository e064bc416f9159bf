// Follows the Truevision TGA File Format Specification, version 2.0.
#include <functional>

#include "formats/common/byte_reader.h"
#include "formats/common/raster/samples.h"
#include "formats/tga/tga.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

constexpr size_t kHeaderBytes = 18;
constexpr size_t kFooterBytes = 8 + kTgaSignature.size();
constexpr size_t kLongestPacket = 128;

enum class Kind { Indexed = 1, TrueColor = 2, Grey = 3 };

struct Header {
  explicit Header(ByteReader& reader)
      : idBytes(reader.u8()),
        mapType(reader.u8()),
        type(reader.u8()),
        firstEntry(reader.little<uint16_t>()),
        entries(reader.little<uint16_t>()),
        entryBits(reader.u8()),
        screenPosition(reader.little<uint32_t>()),
        width(reader.little<uint16_t>()),
        height(reader.little<uint16_t>()),
        pixelBits(reader.u8()),
        descriptor(reader.u8()) {}

  Kind kind() const { return static_cast<Kind>(type & 3); }
  bool runLengths() const { return type & 8; }
  bool huffman() const { return type == 32 || type == 33; }
  size_t pixelBytes() const { return (pixelBits + 7u) / 8; }
  size_t entryBytes() const { return (entryBits + 7u) / 8; }
  int attributeBits() const { return descriptor & 15; }
  bool rightToLeft() const { return descriptor & 16; }
  bool topDown() const { return descriptor & 32; }
  bool interleaved() const { return descriptor & 192; }

  uint8_t idBytes, mapType, type;
  uint16_t firstEntry, entries;
  uint8_t entryBits;
  uint32_t screenPosition;
  uint16_t width, height;
  uint8_t pixelBits, descriptor;
};

bool isColorDepth(int bits) { return bits == 15 || bits == 16 || bits == 24 || bits == 32; }

bool detect(Bytes file) {
  if (file.size() < kHeaderBytes) return false;
  ByteReader reader(file);
  const Header header(reader);
  if (header.mapType > 1 || header.width == 0 || header.height == 0) return false;
  const bool oneOrTwoBytes = header.pixelBits == 8 || header.pixelBits == 16;
  const bool indexed =
      oneOrTwoBytes && header.mapType == 1 && (isColorDepth(header.entryBits) || header.entryBits == 8);
  if (header.huffman()) return indexed;
  if (header.type & ~11) return false;
  return (header.kind() == Kind::Indexed && indexed) || (header.kind() == Kind::Grey && oneOrTwoBytes) ||
         (header.kind() == Kind::TrueColor && isColorDepth(header.pixelBits));
}

using Attributes = TgaAttributes;

// Empty if the file has none.
Bytes findExtensionArea(Bytes file) {
  if (file.size() < kHeaderBytes + kFooterBytes) return {};
  if (!startsWith(file, kTgaSignature, file.size() - kTgaSignature.size())) return {};
  const uint64_t offset = ByteReader(file.last(kFooterBytes)).little<uint32_t>();
  if (offset < kHeaderBytes || offset + kTgaExtensionBytes > file.size()) return {};
  const Bytes area = ByteReader(file).slice(offset, kTgaExtensionBytes);
  return ByteReader(area).little<uint16_t>() < kTgaExtensionBytes ? Bytes() : area;
}

std::optional<Attributes> attributesOf(Bytes area) {
  return area.empty() ? std::nullopt : std::optional(static_cast<Attributes>(area.back()));
}

// Only a gamma near 2.2 says anything: the format asks for 1 where a writer does not know.
std::optional<ColorSpace> colorSpaceOf(Bytes area) {
  if (area.empty()) return std::nullopt;
  const auto [above, below] = ByteReader(area.subspan(kTgaGammaOffset)).little<std::array<uint16_t, 2>>();
  const bool srgb = below > 0 && 10 * above >= 21 * below && 10 * above <= 23 * below;
  return srgb ? std::optional(ColorSpace::Srgb) : std::nullopt;
}

enum class Alpha { None, Stored, UnlessBlank };

// Writers disagree on the descriptor's count of attribute bits, so it alone never drops a whole alpha byte.
Alpha chooseAlpha(const Header& header, std::optional<Attributes> attributes) {
  const int bits = header.kind() == Kind::Indexed ? header.entryBits : header.pixelBits;
  const bool counted = header.attributeBits() > 0;
  if (bits != 16 && bits != 32) return Alpha::None;
  if (attributes == Attributes::Alpha || attributes == Attributes::PremultipliedAlpha) return Alpha::Stored;
  if (bits == 16 && header.kind() != Kind::Grey)
    return counted && !attributes ? Alpha::UnlessBlank : Alpha::None;
  if (attributes == Attributes::Ignore) return Alpha::None;
  if (attributes == Attributes::Absent) return counted ? Alpha::UnlessBlank : Alpha::None;
  return attributes || counted ? Alpha::Stored : Alpha::UnlessBlank;
}

struct RowConverter {
  PixelFormat format;
  std::function<void(const uint8_t*, uint8_t*, size_t)> convert;
};

RowConverter directColors(int bits, bool grey, bool alpha) {
  const size_t bytes = (bits + 7u) / 8;
  if (bytes == 2 && !grey) {
    const BitFields fields({0x7c00, 0x03e0, 0x001f, alpha ? 0x8000u : 0}, bytes);
    return {fields.format(), fields};
  }
  const PixelFormat format{plainLayout(grey, alpha), ComponentType::UInt8Norm};
  return {format, PixelConverter(blueFirst({plainLayout(grey, bytes % 2 == 0), format.type}), format)};
}

RowConverter indexedColors(const Header& header, Bytes map, bool alpha) {
  const RowConverter direct = directColors(header.entryBits, header.entryBits == 8, alpha);
  std::vector<Palette::Entry> entries(header.entries);
  for (size_t i = 0; i < entries.size(); ++i) {
    direct.convert(map.data() + i * header.entryBytes(), entries[i].data(), 1);
    if (header.entryBits == 8) entries[i].fill(entries[i][0]);
  }
  const Palette palette(std::move(entries), alpha);
  return {palette.format(), [header, palette](const uint8_t* from, uint8_t* to, size_t pixels) {
            std::vector<uint16_t> indices(pixels);
            for (size_t i = 0; i < pixels; ++i) {
              const int index = header.pixelBits == 8 ? from[i] : loadUnaligned<uint16_t>(from + 2 * i);
              if (index < header.firstEntry || index - header.firstEntry >= header.entries) {
                failDecode("a pixel has the index ", index, ", but the colour map has ", header.entries,
                           " entries from ", header.firstEntry);
              }
              indices[i] = static_cast<uint16_t>(index - header.firstEntry);
            }
            palette(indices.data(), to, pixels);
          }};
}

// Reads rows of run-length packets, which may cross from one row to the next.
class PacketReader {
 public:
  PacketReader(ByteReader reader, size_t pixelBytes) : reader_(reader), pixelBytes_(pixelBytes) {}

  // Skips the pixels if `to` is null.
  void read(uint8_t* to, size_t pixels) {
    while (pixels > 0) {
      if (left_ == 0) {
        const uint8_t packet = reader_.u8();
        left_ = (packet & 127u) + 1;
        repeated_ = packet & 128 ? reader_.take(pixelBytes_).data() : nullptr;
      }
      const size_t count = std::min(left_, pixels);
      const size_t bytes = count * pixelBytes_;
      const uint8_t* from = repeated_ ? repeated_ : reader_.take(bytes).data();
      if (to) {
        std::memcpy(to, from, repeated_ ? pixelBytes_ : bytes);
        for (size_t done = pixelBytes_; repeated_ && done < bytes; done *= 2) {
          std::memcpy(to + done, to, std::min(done, bytes - done));
        }
        to += bytes;
      }
      left_ -= count;
      pixels -= count;
    }
  }
  Bytes rest() { return reader_.takeRest(); }

 private:
  ByteReader reader_;
  size_t pixelBytes_;
  size_t left_ = 0;
  const uint8_t* repeated_ = nullptr;
};

// The footer is optional, but a part of one shows that the file was cut.
void rejectCutFooter(Bytes trailer) {
  if (trailer.size() > 8 && trailer.size() < kFooterBytes &&
      startsWith(trailer, kTgaSignature.substr(0, trailer.size() - 8), 8)) {
    failDecode("the data is truncated: it ends inside the footer");
  }
}

struct Tga {
  Tga(Bytes file, const DecodeOptions& options)
      : reader(file), header(reader), extension(findExtensionArea(file)) {
    if (header.huffman()) failUnsupported("Huffman and delta compression");
    if (header.interleaved()) failUnsupported("interleaving of rows");
    requirePageAndLevel(options, 1, 1);
    reader.skip(header.idBytes);
    const Bytes map = reader.take(header.mapType ? header.entries * header.entryBytes() : 0);
    alpha = chooseAlpha(header, attributesOf(extension));
    colors = header.kind() == Kind::Indexed
                 ? indexedColors(header, map, alpha != Alpha::None)
                 : directColors(header.pixelBits, header.kind() == Kind::Grey, alpha != Alpha::None);
  }
  Size size() const { return {header.width, header.height}; }

  ByteReader reader;
  Header header;
  Bytes extension;
  Alpha alpha;
  RowConverter colors;
};

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  const Tga tga(file, options);
  const bool premultiplied =
      tga.alpha != Alpha::None && attributesOf(tga.extension) == Attributes::PremultipliedAlpha;
  return {.size = tga.size(),
          .format = tga.colors.format,
          .compression = tga.header.runLengths() ? "rle" : "none",
          .declared = {.colorSpace = colorSpaceOf(tga.extension), .premultiplied = premultiplied}};
}

void mirrorRow(const Image& image, int y) {
  for (int left = 0, right = image.width() - 1; left < right; ++left, --right) {
    std::swap_ranges(image.at(left, y), image.at(left + 1, y), image.at(right, y));
  }
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  Tga tga(file, options);
  const Header& header = tga.header;
  const size_t rowBytes = header.width * header.pixelBytes();

  // Finding where each row starts checks the whole file, and lets threads share the rows.
  std::vector<PacketReader> rowStarts;
  Bytes raw;
  if (header.runLengths()) {
    tga.reader.require(tga.size().pixels() / kLongestPacket, 1 + header.pixelBytes());
    PacketReader packets(tga.reader, header.pixelBytes());
    for (int y = 0; y < header.height; ++y) {
      context.checkpoint();
      rowStarts.push_back(packets);
      packets.read(nullptr, header.width);
    }
    rejectCutFooter(packets.rest());
  } else {
    raw = tga.reader.take(uint64_t{header.height} * rowBytes);
    rejectCutFooter(tga.reader.takeRest());
  }

  const Image image = context.newImage(tga.size(), tga.colors.format);
  context.parallelRows(image.height(), rowBytes + image.rowBytes(), [&](int begin, int end) {
    const Buffer unpacked(rowBytes);
    for (int stored = begin; stored < end; ++stored) {
      const int y = header.topDown() ? stored : image.height() - 1 - stored;
      if (header.runLengths()) rowStarts[stored].read(unpacked.data(), header.width);
      const uint8_t* from = header.runLengths() ? unpacked.data() : raw.data() + stored * rowBytes;
      tga.colors.convert(from, image.row(y), header.width);
      if (header.rightToLeft()) mirrorRow(image, y);
    }
  });
  if (tga.alpha == Alpha::UnlessBlank) makeOpaqueIfAlphaIsBlank(image);
  return image;
}

}  // namespace

const Codec& tgaCodec() {
  static const auto* codec = new Codec{.name = "TGA",
                                       .extensions = {"tga"},
                                       .compressions = {"none", "rle"},
                                       .detect = detect,
                                       .inspect = inspect,
                                       .decode = decode,
                                       .encode = encodeTga,
                                       .holds = tgaHolds,
                                       .lacksSignature = true};
  return *codec;
}

}  // namespace texelkit
