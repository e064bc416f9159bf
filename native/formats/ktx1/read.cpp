#include "blocks/astc/profile.h"
#include "formats/common/byte_reader.h"
#include "formats/gpu/gpu_file.h"
#include "formats/ktx1/formats.h"
#include "formats/ktx1/ktx1.h"
#include "formats/ktx2/metadata.h"

namespace texelkit {
namespace ktx1 {
namespace {

constexpr std::string_view kSignature = "\xabKTX 11\xbb\r\n\x1a\n";
constexpr uint32_t kOwnByteOrder = 0x04030201;
constexpr uint32_t kOtherByteOrder = 0x01020304;

struct Header {
  uint32_t type;
  uint32_t typeSize;
  uint32_t format;
  uint32_t internalFormat;
  uint32_t baseFormat;
  uint32_t width;
  uint32_t height;
  uint32_t depth;
  uint32_t layers;
  uint32_t faces;
  uint32_t levels;
  uint32_t metadataBytes;
};

// Each level has its size, then all layers, of each all faces, and of each all slices. Rows are padded to
// four bytes, so faces and levels need no padding of their own.
class Ktx1File final : public GpuFile {
 public:
  explicit Ktx1File(Bytes file) {
    ByteReader reader(file);
    reader.skip(kSignature.size());
    const auto order = reader.little<uint32_t>();
    if (order != kOwnByteOrder && order != kOtherByteOrder)
      failDecode("the mark of the byte order is damaged");
    isBigEndian_ = order == kOtherByteOrder;
    std::array<uint32_t, sizeof(Header) / 4> words{};
    for (uint32_t& word : words) word = readWord(reader);
    const auto header = std::bit_cast<Header>(words);
    extent = declaredExtent(
        {header.width, header.height, header.depth, header.layers, header.faces, header.levels});
    stored_.format = glFormat(header.type, header.format, header.internalFormat);
    if (isBigEndian_ && header.type != 0 && (header.typeSize == 2 || header.typeSize == 4)) {
      swappedBytes_ = header.typeSize;
    }
    const Bytes metadata = reader.take(header.metadataBytes);
    data_ = reader.passRest();
    detectHdrAstc();
    ktx2::applyMetadata(metadata, stored_, isBigEndian_);
    format = stored_.format;
    declared.colorSpace = colorSpaceOf(format);
  }

  Surface surface(Context&, int level, int page) override {
    Surface result = stored_;
    result.size = extent.size.mipLevel(level);
    result.rowPadding = rowPadding(level);
    ByteReader reader(data_);
    for (int each = 0; each < extent.levels; ++each) {
      const Bytes pages = takeLevel(reader, each);
      if (each == level) result.data = pages.subspan(page * pageBytes(each), pageBytes(each));
    }
    if (swappedBytes_ > 1) result.data = swap(result.data);
    return result;
  }

 private:
  uint32_t readWord(ByteReader& reader) const {
    return isBigEndian_ ? reader.big<uint32_t>() : reader.little<uint32_t>();
  }

  // A size other than the header implies means another layout, such as rows without padding.
  Bytes takeLevel(ByteReader& reader, int level) const {
    const uint32_t stated = readWord(reader);
    reader.require(extent.pagesOf(level), pageBytes(level));
    const uint64_t all = extent.pagesOf(level) * pageBytes(level);
    // A single cube states the size of one face.
    const uint64_t expected = extent.shape == Shape::Cube ? pageBytes(level) : all;
    if (stated != expected && stated != all) {
      failDecode("expected level ", level, " to have ", expected, " bytes, but it declares ", stated);
    }
    return reader.take(all);
  }

  // OpenGL has one name for LDR and HDR ASTC, so the blocks of level 0 decide.
  void detectHdrAstc() {
    const BlockCodec* codec = stored_.format.codec;
    if (!codec || !codec->name.starts_with("ASTC") || stored_.format.srgb || data_.size() <= 4) return;
    const uint64_t pages = std::min<uint64_t>(extent.pagesOf(0), (data_.size() - 4) / pageBytes(0));
    if (astc::hasHdrBlocks(codec->block, ByteReader(data_).slice(4, pages * pageBytes(0)))) {
      stored_.format = texelFormatNamed(codec->name.substr(0, codec->name.rfind('_')) + "_SFLOAT");
    }
  }

  size_t rowPadding(int level) const {
    return (4 - stored_.format.rowBytes(extent.size.mipLevel(level)) % 4) % 4;
  }

  uint64_t pageBytes(int level) const {
    const Size size = extent.size.mipLevel(level);
    return stored_.format.surfaceBytes(size) + rowPadding(level) * size.height;
  }

  Bytes swap(Bytes data) {
    swapped_ = Buffer(data.size());
    for (size_t i = 0; i < data.size(); ++i) swapped_.data()[i] = data[i ^ (swappedBytes_ - 1)];
    return swapped_.bytes();
  }

  Surface stored_;  // without a size and data
  Bytes data_;
  bool isBigEndian_ = false;
  size_t swappedBytes_ = 1;
  Buffer swapped_;
};

std::unique_ptr<GpuFile> open(Bytes file) { return std::make_unique<Ktx1File>(file); }

bool detect(Bytes file) { return startsWith(file, kSignature); }

}  // namespace
}  // namespace ktx1

const Codec& ktx1Codec() {
  static const Codec* codec =
      new Codec(readingGpuFiles<ktx1::open>({.name = "KTX", .extensions = {"ktx"}, .detect = ktx1::detect}));
  return *codec;
}

}  // namespace texelkit
