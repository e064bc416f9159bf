#include <algorithm>

#include "formats/common/byte_writer.h"
#include "formats/dds/dds.h"
#include "formats/dds/formats.h"
#include "formats/gpu/target.h"

namespace texelkit::dds {
namespace {

using enum ComponentType;
using P = PixelDescription;

// Every reader knows the Direct3D 9 header, so it is written where it has the format.
struct LegacyFormat {
  std::string_view codec;  // empty for plain texels
  PixelFormat pixels;
  PixelDescription description;
  Layout storedAs = Layout::Undefined;
};

constexpr LegacyFormat masked(PixelFormat pixels, uint32_t flags, std::array<uint32_t, 4> masks,
                              Layout storedAs = Layout::Undefined) {
  const auto bits = static_cast<uint32_t>(8 * pixels.pixelBytes());
  return {"", pixels, {.flags = flags, .bitCount = bits, .masks = masks}, storedAs};
}

constexpr LegacyFormat coded(std::string_view codec, std::string_view code) {
  return {codec, {}, {.flags = P::kFourCc, .code = fourCc(code)}};
}

constexpr LegacyFormat kLegacyFormats[] = {
    masked({Layout::Lum, UInt8Norm}, P::kLuminance, {0xff}),
    masked({Layout::Lum, UInt16Norm}, P::kLuminance, {0xffff}),
    masked({Layout::LumA, UInt8Norm}, P::kLuminance | P::kAlphaPixels, {0xff, 0, 0, 0xff00}),
    masked({Layout::RGB, UInt8Norm}, P::kRgb, {0xff0000, 0xff00, 0xff}, Layout::BGR),
    masked({Layout::RGBA, UInt8Norm}, P::kRgb | P::kAlphaPixels, {0xff0000, 0xff00, 0xff, 0xff000000},
           Layout::BGRA),
    coded("BC1_RGB_UNORM", "DXT1"),
    coded("BC1_UNORM", "DXT1"),
    coded("BC2_UNORM", "DXT3"),
    coded("BC3_UNORM", "DXT5"),
    coded("BC4_UNORM", "ATI1"),
    coded("BC5_UNORM", "ATI2"),
};

const LegacyFormat* findLegacyFormat(const Target& target) {
  const auto* found = std::ranges::find_if(kLegacyFormats, [&](const LegacyFormat& format) {
    return target.codec ? format.codec == target.codec->name : format.pixels == target.pixels;
  });
  return target.srgb || found == std::end(kLegacyFormats) ? nullptr : found;
}

// Direct3D has no 64-bit components, few formats with three, and sRGB only with four.
Target fitToDirect3d(Target target, bool needsExtension) {
  if (!target.isPlain()) return target;
  auto& [layout, type] = target.pixels;
  if (type == Float64) type = Float32;
  if (type == UInt64Int) type = UInt32Int;
  if (type == SInt64Int) type = SInt32Int;
  if (layout == Layout::Lum || layout == Layout::LumA || layout == Layout::RG) target.srgb = false;
  // Common readers lack R8G8, and some never return from masks without blue.
  if (layout == Layout::RG && type == UInt8Norm) layout = Layout::RGB;
  if ((needsExtension || !findLegacyFormat(target)) && (layout == Layout::LumA || !dxgiNumber(target.name())))
    layout = Layout::RGBA;
  return target;
}

Header makeHeader(const Target& target, const Extent& extent) {
  const TexelFormat format = texelFormatNamed(target.name());
  const Size size = extent.size;
  const bool hasRows = format.block.height == 1;
  Header header{
      .height = static_cast<uint32_t>(size.height),
      .width = static_cast<uint32_t>(size.width),
      .pitchOrLinearSize = static_cast<uint32_t>(hasRows ? format.rowBytes(size) : format.surfaceBytes(size)),
      .mipCount = static_cast<uint32_t>(extent.levels),
      .pixels = {.flags = P::kFourCc, .code = fourCc("DX10")}};
  header.flags |= Header::kMipCount | (hasRows ? Header::kPitch : Header::kLinearSize);
  if (extent.levels > 1) header.caps |= Header::kMipChain;
  if (extent.shape != Shape::Flat) header.caps |= Header::kComplex;
  if (extent.hasFaces()) header.caps2 = Header::kCube | Header::kCubeFaces;
  if (extent.shape == Shape::Volume) {
    header.flags |= Header::kDepth;
    header.depth = extent.pages;
    header.caps2 = Header::kVolume;
  }
  return header;
}

Extension makeExtension(const Target& target, const Extent& extent, bool premultiplied) {
  std::string name = target.name();
  if (name.starts_with("BC1_RGB_")) name.erase(3, 4);
  Extension extension{.dxgiFormat = dxgiNumber(name).value(),
                      .alphaMode = premultiplied ? Extension::kPremultiplied : 0};
  if (extent.shape == Shape::Volume) {
    extension.dimension = Extension::kTexture3d;
  } else {
    extension.flags = extent.hasFaces() ? Extension::kCube : 0;
    extension.arraySize = extent.pages / (extent.hasFaces() ? kCubeFaces : 1);
  }
  return extension;
}

}  // namespace

Holding holds(PixelFormat image, const EncodeOptions& options) {
  return holdingOf(fitToDirect3d(widestTarget(image, options), false));
}

void store(Context& context, GpuContent& content, const EncodeOptions& options, Output& output) {
  const Extent& extent = content.extent();
  Target target = content.chooseTarget(context, options);
  // DXT2 and DXT4 are the only premultiplied formats of Direct3D 9, which has no arrays either.
  const bool hasOwnCode = target.uses("bc2") || target.uses("bc3");
  const bool needsExtension = extent.shape == Shape::Array || extent.shape == Shape::CubeArray ||
                              (options.premultiplied && !hasOwnCode);
  target = fitToDirect3d(target, needsExtension);
  Header header = makeHeader(target, extent);
  ByteWriter writer;
  writer.text(kSignature);
  if (const LegacyFormat* legacy = needsExtension ? nullptr : findLegacyFormat(target)) {
    header.pixels = legacy->description;
    if (options.premultiplied) header.pixels.code = fourCc(target.uses("bc2") ? "DXT2" : "DXT4");
    writer.little<Header>(header);
    target.pixels = PixelFormat{legacy->storedAs}.orElse(target.pixels);
  } else {
    writer.little<Header>(header).little<Extension>(makeExtension(target, extent, options.premultiplied));
  }
  output.write(writer.bytes());

  // Each face or array layer holds its whole mip chain; each level of a volume holds all its slices.
  const bool isVolume = extent.shape == Shape::Volume;
  for (int chain = 0; chain < (isVolume ? 1 : extent.pages); ++chain) {
    for (int level = 0; level < extent.levels; ++level) {
      for (int slice = 0; slice < (isVolume ? extent.pagesOf(level) : 1); ++slice) {
        content.encode(context, target, options, level, chain + slice,
                       [&](Bytes stored) { output.write(stored); });
      }
    }
  }
}

}  // namespace texelkit::dds
