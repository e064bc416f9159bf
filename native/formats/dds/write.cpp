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
  Packing packing;
  PixelFormat pixels;
  PixelDescription description;
  Layout storedAs = Layout::Undefined;
};

constexpr LegacyFormat masked(PixelFormat pixels, uint32_t flags, std::array<uint32_t, 4> masks,
                              Layout storedAs = Layout::Undefined) {
  const auto bits = static_cast<uint32_t>(8 * pixels.pixelBytes());
  return {Packing::Plain, pixels, {.flags = flags, .bitCount = bits, .masks = masks}, storedAs};
}

constexpr LegacyFormat coded(Packing packing, PixelFormat pixels, uint32_t code) {
  return {packing, pixels, {.flags = P::kFourCc, .code = code}};
}

constexpr LegacyFormat kLegacyFormats[] = {
    masked({Layout::Lum, UInt8Norm}, P::kLuminance, {0xff}),
    masked({Layout::Lum, UInt16Norm}, P::kLuminance, {0xffff}),
    masked({Layout::LumA, UInt8Norm}, P::kLuminance | P::kAlphaPixels, {0xff, 0, 0, 0xff00}),
    masked({Layout::RGB, UInt8Norm}, P::kRgb, {0xff0000, 0xff00, 0xff}, Layout::BGR),
    masked({Layout::RGBA, UInt8Norm}, P::kRgb | P::kAlphaPixels, {0xff0000, 0xff00, 0xff, 0xff000000},
           Layout::BGRA),
    coded(Packing::Bc1, {Layout::RGB, UInt8Norm}, fourCc("DXT1")),
    coded(Packing::Bc1, {Layout::RGBA, UInt8Norm}, fourCc("DXT1")),
    coded(Packing::Bc3, {Layout::RGBA, UInt8Norm}, fourCc("DXT5")),
    coded(Packing::Bc4, {Layout::Lum, UInt8Norm}, fourCc("ATI1")),
    coded(Packing::Bc4, {Layout::R, UInt8Norm}, fourCc("ATI1")),
    coded(Packing::Bc5, {Layout::RG, UInt8Norm}, fourCc("ATI2")),
};

const LegacyFormat* findLegacyFormat(const Target& target) {
  const auto* found = std::ranges::find_if(kLegacyFormats, [&](const LegacyFormat& format) {
    return format.packing == target.packing && format.pixels == target.pixels;
  });
  return target.srgb || found == std::end(kLegacyFormats) ? nullptr : found;
}

// Direct3D has no 64-bit components, few formats with three, and sRGB only with four.
Target fitToDirect3d(Target target) {
  if (target.packing != Packing::Plain) return target;
  auto& [layout, type] = target.pixels;
  if (type == Float64) type = Float32;
  if (type == UInt64Int) type = UInt32Int;
  if (type == SInt64Int) type = SInt32Int;
  if (layout == Layout::Lum || layout == Layout::LumA || layout == Layout::RG) target.srgb = false;
  // Common readers lack R8G8, and some never return from masks without blue.
  if (layout == Layout::RG && type == UInt8Norm) layout = Layout::RGB;
  if (!findLegacyFormat(target) && (layout == Layout::LumA || !dxgiNumber(target.name())))
    layout = Layout::RGBA;
  return target;
}

Header makeHeader(const Target& target, Size size, size_t levels) {
  const TexelFormat format = texelFormatNamed(target.name());
  const bool plain = target.packing == Packing::Plain;
  Header header{
      .height = static_cast<uint32_t>(size.height),
      .width = static_cast<uint32_t>(size.width),
      .pitchOrLinearSize = static_cast<uint32_t>(plain ? format.rowBytes(size) : format.surfaceBytes(size)),
      .mipCount = static_cast<uint32_t>(levels),
      .pixels = {.flags = P::kFourCc, .code = fourCc("DX10")}};
  header.flags |= Header::kMipCount | (plain ? Header::kPitch : Header::kLinearSize);
  if (levels > 1) header.caps |= Header::kMipChain;
  return header;
}

}  // namespace

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  Target target = fitToDirect3d(chooseTarget(image, options));
  Header header = makeHeader(target, image.size, options.mipLevels.size() + 1);
  ByteWriter writer;
  writer.text(kSignature);
  if (const LegacyFormat* legacy = findLegacyFormat(target)) {
    header.pixels = legacy->description;
    writer.little<Header>(header);
    target.pixels = PixelFormat{legacy->storedAs}.orElse(target.pixels);
  } else {
    writer.little<Header>(header).little<Extension>({.dxgiFormat = dxgiNumber(target.name()).value()});
  }
  output.write(writer.bytes());
  encodeLevels(context, image, options, target, LevelOrder::LargestFirst,
               [&](size_t, Bytes level) { output.write(level); });
}

}  // namespace texelkit::dds
