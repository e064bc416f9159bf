#include <bit>
#include <limits>

#include "formats/common/byte_reader.h"
#include "formats/dds/dds.h"
#include "formats/dds/formats.h"

namespace texelkit {
namespace dds {
namespace {

constexpr size_t kPaletteBytes = size_t{256} * 4;

// Each face or array layer holds its whole mip chain; each level of a volume holds all its slices.
struct Texture {
  uint32_t slices(int level) const { return std::max(1u, depth >> level); }
  size_t rowPadding(int level) const {
    return padsRows ? (4 - format.rowBytes(size.mipLevel(level)) % 4) % 4 : 0;
  }
  uint64_t sliceBytes(int level) const {
    const Size sliceSize = size.mipLevel(level);
    return format.surfaceBytes(sliceSize) + rowPadding(level) * sliceSize.height;
  }

  // The bytes of a chain's first levels, or more than any file has.
  uint64_t chainBytes(int count) const {
    constexpr uint64_t kTooMany = uint64_t{1} << 58;
    uint64_t bytes = 0;
    for (int level = 0; level < count; ++level) {
      bytes += std::min(sliceBytes(level), kTooMany / slices(level)) * slices(level);
    }
    return bytes;
  }
  bool fits() const { return chains <= data.size() / chainBytes(levels); }

  TexelFormat format;
  Size size;
  uint32_t depth = 1;
  uint64_t chains = 1;
  int levels = 1;
  bool padsRows = false;
  Bytes data;
  Shape shape = Shape::Flat;
  std::optional<bool> premultiplied;
};

// Accepts the headers that some writers get wrong, where the data shows what they meant.
void repair(Texture& texture, const Header& header, const Extension& extension) {
  // Faces counted instead of cubes.
  if (!texture.fits() && (extension.flags & Extension::kCube) && extension.arraySize == 6) texture.chains = 6;
  // Mip levels announced but not written.
  if (texture.chains == 1 && texture.data.size() == texture.chainBytes(1)) texture.levels = 1;
  // Rows padded to four bytes.
  const uint64_t rowBytes = texture.format.rowBytes(texture.size);
  if (texture.format.block == Size{1, 1} && rowBytes % 4 != 0 &&
      header.pitchOrLinearSize == (rowBytes | 3) + 1) {
    texture.padsRows = true;
    texture.padsRows = texture.fits();
  }
}

Texture readTexture(Bytes file) {
  ByteReader reader(file);
  reader.skip(kSignature.size());
  const auto header = reader.little<Header>();
  const bool extended = header.pixels.code == fourCc("DX10");
  const auto extension = extended ? reader.little<Extension>() : Extension{};

  Texture texture{.format = extended ? dxgiFormat(extension.dxgiFormat) : legacyFormat(header.pixels)};
  // DDS has no way to tell a red texture from a grey one.
  Swizzle& swizzle = texture.format.swizzle;
  if (swizzle.layout() == Layout::R) swizzle = swizzle.then("rrr1");
  if (texture.format.packing == Packing::Palette) texture.format.palette = reader.take(kPaletteBytes);
  texture.data = reader.passRest();

  texture.size = declaredSize(header.width, extension.dimension == Extension::kTexture1d ? 1 : header.height);
  const bool isVolume =
      extended ? extension.dimension == Extension::kTexture3d : (header.caps2 & Header::kVolume) != 0;
  if (isVolume) {
    texture.depth = std::max(1u, header.depth);
  } else if (extended) {
    texture.chains =
        uint64_t{std::max(1u, extension.arraySize)} * (extension.flags & Extension::kCube ? 6 : 1);
  } else if (header.caps2 & Header::kCube) {
    texture.chains = std::max(1, std::popcount(header.caps2 & Header::kCubeFaces));
  }
  const uint32_t mostLevels = fullMipCount(texture.size, texture.depth);
  texture.levels = static_cast<int>(std::clamp(header.mipCount, 1u, mostLevels));
  repair(texture, header, extension);

  // A cube that lacks faces is an array of those that it has.
  const bool hasFaces = (extended ? extension.flags & Extension::kCube : header.caps2 & Header::kCube) != 0 &&
                        texture.chains % kCubeFaces == 0;
  texture.shape = isVolume ? Shape::Volume : shapeOf(hasFaces, texture.chains > (hasFaces ? kCubeFaces : 1));
  const uint32_t alphaMode = extension.alphaMode & Extension::kAlphaModeMask;
  const uint32_t code = header.pixels.code;
  texture.premultiplied =
      alphaMode == Extension::kPremultiplied || code == fourCc("DXT2") || code == fourCc("DXT4");
  return texture;
}

class DdsFile final : public GpuFile {
 public:
  explicit DdsFile(Bytes file) : texture_(readTexture(file)) {
    const uint64_t pages = texture_.chains * texture_.depth;
    if (pages > std::numeric_limits<int>::max()) failDecode("the header declares ", pages, " images");
    extent = {texture_.shape, texture_.size, static_cast<int>(pages), texture_.levels};
    format = texture_.format;
    declared.colorSpace = colorSpaceOf(format);
    declared.premultiplied = texture_.premultiplied;
  }

  Surface surface(Context&, int level, int page) override {
    const ByteReader reader(texture_.data);
    const uint64_t chainBytes = texture_.chainBytes(texture_.levels);
    const uint64_t sliceBytes = texture_.sliceBytes(level);
    reader.require(texture_.chains, chainBytes);
    const uint64_t offset =
        texture_.chainBytes(level) + page * (texture_.chains > 1 ? chainBytes : sliceBytes);
    return {format, extent.size.mipLevel(level), reader.slice(offset, sliceBytes),
            texture_.rowPadding(level)};
  }

  // Direct3D has one BC1, with or without holes.
  std::string compression() const override {
    return GpuFile::compression() == "bc1a" ? "bc1" : GpuFile::compression();
  }

 private:
  const Texture texture_;
};

std::unique_ptr<GpuFile> open(Bytes file) { return std::make_unique<DdsFile>(file); }

bool detect(Bytes file) { return startsWith(file, kSignature); }

std::vector<std::string> compressions() {
  std::vector<std::string> names = compressionsOf({"bc", "r"});
  names.insert(names.begin(), "none");
  return names;
}

}  // namespace
}  // namespace dds

const Codec& ddsCodec() {
  static const Codec* codec = new Codec(readingGpuFiles<dds::open>({.name = "DDS",
                                                                    .extensions = {"dds"},
                                                                    .compressions = dds::compressions(),
                                                                    .detect = dds::detect,
                                                                    .encode = storeOneImage<dds::store>,
                                                                    .holds = dds::holds,
                                                                    .store = dds::store,
                                                                    .holdsMipLevels = true}));
  return *codec;
}

}  // namespace texelkit
