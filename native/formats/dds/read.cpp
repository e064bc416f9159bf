#include <bit>
#include <limits>

#include "formats/common/byte_reader.h"
#include "formats/dds/dds.h"
#include "formats/dds/formats.h"
#include "formats/gpu/surface.h"
#include "formats/gpu/target.h"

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
  texture.data = reader.takeRest();

  texture.size = declaredSize(header.width, extension.dimension == Extension::kTexture1d ? 1 : header.height);
  if (extended ? extension.dimension == Extension::kTexture3d : (header.caps2 & Header::kVolume) != 0) {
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
  return texture;
}

ImageInfo describe(const Texture& texture, const DecodeOptions& options) {
  const uint64_t pages = texture.chains * texture.slices(std::min(options.level, texture.levels - 1));
  if (pages > std::numeric_limits<int>::max()) failDecode("the header declares ", pages, " images");
  requirePageAndLevel(options, static_cast<int>(pages), texture.levels);
  return {texture.size.mipLevel(options.level), texture.format.decoded(), static_cast<int>(pages),
          texture.levels};
}

bool detect(Bytes file) { return startsWith(file, kSignature); }

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  return describe(readTexture(file), options);
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  const Texture texture = readTexture(file);
  const Size size = describe(texture, options).size;
  const int level = options.level;
  const ByteReader reader(texture.data);
  reader.require(texture.chains, texture.chainBytes(texture.levels));
  const uint64_t step = texture.chains > 1 ? texture.chainBytes(texture.levels) : texture.sliceBytes(level);
  const Bytes data = reader.slice(texture.chainBytes(level) + options.page * step, texture.sliceBytes(level));
  return decodeSurface(context, {texture.format, size, data, texture.rowPadding(level)});
}

}  // namespace
}  // namespace dds

const Codec& ddsCodec() {
  static const Codec* codec = new Codec{.name = "DDS",
                                        .extensions = {"dds"},
                                        .compressions = gpuCompressions(),
                                        .detect = dds::detect,
                                        .inspect = dds::inspect,
                                        .decode = dds::decode,
                                        .encode = dds::encode,
                                        .holdsMipLevels = true};
  return *codec;
}

}  // namespace texelkit
