#include "formats/color/profile.h"
#include "formats/common/byte_reader.h"
#include "formats/common/compression.h"
#include "formats/ktx2/basis_lz.h"
#include "formats/ktx2/descriptor.h"
#include "formats/ktx2/formats.h"
#include "formats/ktx2/header.h"
#include "formats/ktx2/ktx2.h"
#include "formats/ktx2/metadata.h"

namespace texelkit {
namespace ktx2 {
namespace {

// A zstd block of four bytes gives at most 128 KiB.
constexpr uint64_t kMaxZstdRatio = 32768;

TexelFormat readFormat(const Header& header, const Descriptor& descriptor) {
  if (descriptor.basis == BasisForm::None) {
    if (header.vkFormat == 0) failUnsupported("a pixel format that only its descriptor defines");
    return vulkanFormat(header.vkFormat);
  }
  constexpr std::string_view kNames[] = {"", "R8G8B8A8_UNORM", "UASTC_UNORM", "ASTC_4x4_SFLOAT",
                                         "ASTC_6x6_SFLOAT"};
  TexelFormat format = texelFormatNamed(kNames[static_cast<int>(descriptor.basis)]);
  format.swizzle = format.swizzle.then(descriptor.order);
  format.srgb = descriptor.isSrgb && !info(format.type).isFloat;
  return format;
}

// A level holds all layers, of each all faces, and of each all slices.
class Ktx2File final : public GpuFile {
 public:
  explicit Ktx2File(Bytes file) : file_(file) {
    ByteReader reader(file);
    reader.skip(kSignature.size());
    const auto header = reader.little<Header>();
    extent = declaredExtent(
        {header.width, header.height, header.depth, header.layers, header.faces, header.levels});
    const Descriptor descriptor =
        readDescriptor(reader.slice(header.descriptorOffset, header.descriptorBytes));
    form_ = descriptor.basis;
    stored_.format = readFormat(header, descriptor);
    applyMetadata(reader.slice(header.metadataOffset, header.metadataBytes), stored_);
    format = stored_.format;
    declared.colorSpace = descriptor.isSrgb ? ColorSpace::Srgb : colorSpaceOf(format);
    declared.profile =
        profileOfKtxPrimaries(descriptor.primaries, declared.colorSpace.value_or(ColorSpace::Srgb));
    declared.premultiplied = descriptor.premultiplied;

    scheme_ = header.supercompression;
    constexpr const char* kSchemes[] = {"none", "basislz", "zstd", "zlib"};
    const auto scheme = static_cast<size_t>(scheme_);
    supercompression = scheme < std::size(kSchemes) ? kSchemes[scheme] : concat("scheme ", scheme);
    if (form_ == BasisForm::Etc1s) transcodes = "etc1s";
    if (form_ == BasisForm::UastcHdr6x6 && scheme_ != Supercompression::None) transcodes = "uastc-hdr-6x6";
    unpacked_.resize(extent.levels);
  }

  Surface surface(Context& context, int level, int page) override {
    Surface result = withoutData(level);
    if (form_ == BasisForm::Etc1s) {
      result.data = transcode(context, level, page);
      return result;
    }
    const Bytes stored = storedLevels()[level];
    if (transcodes) leaveToTranscoder(context);
    const uint64_t pageBytes = format.surfaceBytes(result.size);
    const ByteReader reader(scheme_ == Supercompression::None ? stored : unpacked(context, level));
    reader.require(extent.pagesOf(level), pageBytes);
    result.data = reader.slice(page * pageBytes, pageBytes);
    return result;
  }

  Image decode(Context& context, int level, int page) override {
    const Surface stored = withoutData(level);
    if (scheme_ == Supercompression::None || form_ != BasisForm::None || extent.pagesOf(level) > 1 ||
        !stored.isImage()) {
      return GpuFile::decode(context, level, page);
    }
    requireRoom(level);
    Image image = context.newImage(stored.size, format.decoded());
    decompress(level, {image.data(), image.byteLength()});
    return image;
  }

 private:
  Surface withoutData(int level) const {
    Surface result = stored_;
    result.size = extent.size.mipLevel(level);
    return result;
  }

  // lib/uastc-hdr-6x6.ts takes over when it sees this error, and unpacks all of the file.
  [[noreturn]] void leaveToTranscoder(const Context& context) const {
    context.checkSize(extent.size.width, int64_t{extent.size.height} * extent.pages);
    Error error(ErrorCode::UnsupportedFormat,
                "the intermediate format of UASTC HDR 6x6 is read through session.async only");
    error.hint = "uastc-hdr-6x6";
    throw error;
  }

  // Checks all levels, since a file that lacks any is truncated.
  std::vector<Bytes> storedLevels() const {
    ByteReader reader(file_);
    reader.seek(kLevelIndexOffset);
    std::vector<Bytes> levels;
    for (int level = 0; level < extent.levels; ++level) {
      const auto entry = reader.little<LevelEntry>();
      levels.push_back(reader.slice(entry.offset, entry.bytes));
      // Transcoders allocate whatever is declared. No form of Basis Universal has more than a byte for a
      // texel.
      const Size size = extent.size.mipLevel(level);
      const uint64_t most = Size{roundUp(size.width, 4), roundUp(size.height, 4)}.pixels();
      if (form_ != BasisForm::None &&
          (scheme_ == Supercompression::Zstd || scheme_ == Supercompression::Zlib) &&
          entry.uncompressedBytes / extent.pagesOf(level) > most) {
        failDecode("level ", level, " declares ", entry.uncompressedBytes,
                   " bytes, more than its blocks can have");
      }
    }
    return levels;
  }

  Bytes transcode(Context& context, int level, int page) {
    if (scheme_ != Supercompression::BasisLz) failUnsupported("ETC1S without BasisLZ");
    if (!basisLz_) {
      ByteReader reader(file_);
      reader.seek(kLevelIndexOffset - sizeof(GlobalDataEntry));
      const auto entry = reader.little<GlobalDataEntry>();
      basisLz_.emplace(context, extent, reader.slice(entry.offset, entry.bytes), storedLevels());
    }
    unpacked_[0] = basisLz_->decode(context, level, page);
    return unpacked_[0].bytes();
  }

  // Whether the stored bytes can hold the level at all.
  void requireRoom(int level) const {
    const size_t stored = storedLevels()[level].size();
    const bool zstd = scheme_ == Supercompression::Zstd;
    if (!zstd && scheme_ != Supercompression::Zlib) {
      failUnsupported("supercompression scheme ", static_cast<uint32_t>(scheme_));
    }
    const Size size = extent.size.mipLevel(level);
    const int pages = extent.pagesOf(level);
    if (format.surfaceBytes(size) > stored * (zstd ? kMaxZstdRatio : kMaxDeflateRatio) / pages) {
      failDecode("the data is truncated or damaged: ", stored, " bytes cannot hold ", pages, " images of ",
                 size);
    }
  }

  void decompress(int level, std::span<uint8_t> out) const {
    (scheme_ == Supercompression::Zstd ? zstdDecompress : zlibDecompress)(storedLevels()[level], out);
  }

  Bytes unpacked(Context& context, int level) {
    if (unpacked_[level].size() == 0) {
      requireRoom(level);
      const Size size = extent.size.mipLevel(level);
      // All pages are one stream, so they count against the limit together.
      context.checkSize(size.width, int64_t{size.height} * extent.pagesOf(level));
      Buffer all(format.surfaceBytes(size) * extent.pagesOf(level));
      decompress(level, {all.data(), all.size()});
      unpacked_[level] = std::move(all);
    }
    return unpacked_[level].bytes();
  }

  Bytes file_;
  Surface stored_;  // without a size and data
  Supercompression scheme_;
  BasisForm form_;
  std::vector<Buffer> unpacked_;
  std::optional<BasisLzReader> basisLz_;
};

std::unique_ptr<GpuFile> open(Bytes file) { return std::make_unique<Ktx2File>(file); }

bool detect(Bytes file) { return startsWith(file, kSignature); }

std::vector<std::string> compressions() {
  std::vector<std::string> names = compressionsOf({"bc", "r", "e", "astc", "uastc"});
  names.insert(names.begin(), "none");
  names.insert(names.end(), {"etc1s", "zstd"});
  return names;
}

}  // namespace

}  // namespace ktx2

const Codec& ktx2Codec() {
  static const Codec* codec = new Codec(readingGpuFiles<ktx2::open>({.name = "KTX2",
                                                                     .extensions = {"ktx2"},
                                                                     .compressions = ktx2::compressions(),
                                                                     .detect = ktx2::detect,
                                                                     .encode = storeOneImage<ktx2::store>,
                                                                     .holds = ktx2::holds,
                                                                     .store = ktx2::store,
                                                                     .holdsMipLevels = true}));
  return *codec;
}

}  // namespace texelkit
