#include "formats/dds/formats.h"

#include <algorithm>
#include <bit>

#include "formats/codec.h"
#include "formats/gpu/format_family.h"

namespace texelkit::dds {
namespace {

// A typeless or depth format has the suffix of its usual view, and comes before it. Depth is read without
// its stencil. Video formats are named after their fields.
constexpr FormatFamily kDxgiFamilies[] = {
    {1, "R32G32B32A32", {"FLOAT", "FLOAT", "UINT", "SINT"}},
    {5, "R32G32B32", {"FLOAT", "FLOAT", "UINT", "SINT"}},
    {9, "R16G16B16A16", {"UNORM", "FLOAT", "UNORM", "UINT", "SNORM", "SINT"}},
    {15, "R32G32", {"FLOAT", "FLOAT", "UINT", "SINT"}},
    {19, "R32X32", {"FLOAT", "FLOAT", "FLOAT"}},
    {22, "X32R8X24", {"UINT"}},
    {23, "R10G10B10A2", {"UNORM", "UNORM", "UINT"}},
    {26, "R11G11B10", {"FLOAT"}},
    {27, "R8G8B8A8", {"UNORM", "UNORM", "SRGB", "UINT", "SNORM", "SINT"}},
    {33, "R16G16", {"UNORM", "FLOAT", "UNORM", "UINT", "SNORM", "SINT"}},
    {39, "R32", {"FLOAT", "FLOAT", "FLOAT", "UINT", "SINT"}},
    {44, "R24X8", {"UNORM", "UNORM", "UNORM"}},
    {47, "X24R8", {"UINT"}},
    {48, "R8G8", {"UNORM", "UNORM", "UINT", "SNORM", "SINT"}},
    {53, "R16", {"UNORM", "FLOAT", "UNORM", "UNORM", "UINT", "SNORM", "SINT"}},
    {60, "R8", {"UNORM", "UNORM", "UINT", "SNORM", "SINT"}},
    {65, "A8", {"UNORM"}},
    {66, "R1", {"UNORM"}},
    {67, "R9G9B9E5", {"FLOAT"}},
    {68, "R8G8B8G8", {"UNORM"}},
    {69, "G8R8G8B8", {"UNORM"}},
    {70, "BC1", {"UNORM", "UNORM", "SRGB"}},
    {73, "BC2", {"UNORM", "UNORM", "SRGB"}},
    {76, "BC3", {"UNORM", "UNORM", "SRGB"}},
    {79, "BC4", {"UNORM", "UNORM", "SNORM"}},
    {82, "BC5", {"UNORM", "UNORM", "SNORM"}},
    {85, "B5G6R5", {"UNORM"}},
    {86, "B5G5R5A1", {"UNORM"}},
    {87, "B8G8R8A8", {"UNORM"}},
    {88, "B8G8R8X8", {"UNORM"}},
    {89, "R10G10B10A2", {"XR"}},
    {90, "B8G8R8A8", {"UNORM", "SRGB"}},
    {92, "B8G8R8X8", {"UNORM", "SRGB"}},
    {94, "BC6H", {"UFLOAT", "UFLOAT", "SFLOAT"}},
    {97, "BC7", {"UNORM", "UNORM", "SRGB"}},
    {100, "V8U8Y8A8", {"UNORM"}},                      // AYUV
    {101, "U10Y10V10A2", {"UNORM"}},                   // Y410
    {102, "U16Y16V16A16", {"UNORM"}},                  // Y416
    {103, "Y8Y8U8V8_2PLANE", {"UNORM"}},               // NV12
    {104, "Y16Y16U16V16_2PLANE", {"UNORM", "UNORM"}},  // P010, P016
    {106, "420", {"OPAQUE"}},
    {107, "Y8U8Y8V8", {"UNORM"}},               // YUY2
    {108, "Y16U16Y16V16", {"UNORM", "UNORM"}},  // Y210, Y216
    {110, "", {"NV11", "AI44", "IA44", "P8", "A8P8"}},
    {115, "B4G4R4A4", {"UNORM"}},
    {130, "", {"P208", "V208", "V408"}},
    {191, "A4B4G4R4", {"UNORM"}},
};

struct Code {
  uint32_t code;
  std::string_view name;
};

// Four letters, or the number of a D3DFORMAT. Premultiplied colour (DXT2, DXT4) is read as it is stored,
// and so are the variants of DXT5 that move channels for a shader to put back, as in DirectXTex.
constexpr Code kCodes[] = {
    {fourCc("DXT1"), "BC1_UNORM"},
    {fourCc("DXT2"), "BC2_UNORM"},
    {fourCc("DXT3"), "BC2_UNORM"},
    {fourCc("DXT4"), "BC3_UNORM"},
    {fourCc("DXT5"), "BC3_UNORM"},
    {fourCc("RXGB"), "BC3_UNORM"},
    {fourCc("A2D5"), "BC3_UNORM"},
    {fourCc("xGBR"), "BC3_UNORM"},
    {fourCc("RxBG"), "BC3_UNORM"},
    {fourCc("RBxG"), "BC3_UNORM"},
    {fourCc("xRBG"), "BC3_UNORM"},
    {fourCc("RGxB"), "BC3_UNORM"},
    {fourCc("xGxR"), "BC3_UNORM"},
    {fourCc("GXRB"), "BC3_UNORM"},
    {fourCc("GRXB"), "BC3_UNORM"},
    {fourCc("BRGX"), "BC3_UNORM"},
    {fourCc("ATI1"), "BC4_UNORM"},
    {fourCc("BC4U"), "BC4_UNORM"},
    {fourCc("BC4S"), "BC4_SNORM"},
    {fourCc("ATI2"), "BC5_UNORM"},
    {fourCc("A2XY"), "BC5_UNORM"},
    {fourCc("BC5U"), "BC5_UNORM"},
    {fourCc("BC5S"), "BC5_SNORM"},
    {fourCc("BC6H"), "BC6H_UFLOAT"},
    {fourCc("BC7L"), "BC7_UNORM"},
    {fourCc("BC7"), "BC7_UNORM"},
    {fourCc("RGBG"), "R8G8B8G8_UNORM"},
    {fourCc("GRGB"), "G8R8G8B8_UNORM"},
    {fourCc("YUY2"), "Y8U8Y8V8_UNORM"},
    {fourCc("UYVY"), "U8Y8V8Y8_UNORM"},
    {fourCc("NV12"), "Y8Y8U8V8_2PLANE_UNORM"},
    {20, "B8G8R8_UNORM"},
    {21, "B8G8R8A8_UNORM"},
    {22, "B8G8R8X8_UNORM"},
    {23, "B5G6R5_UNORM"},
    {24, "B5G5R5X1_UNORM"},
    {25, "B5G5R5A1_UNORM"},
    {26, "B4G4R4A4_UNORM"},
    {27, "B2G3R3_UNORM"},
    {28, "A8_UNORM"},
    {29, "B2G3R3A8_UNORM"},
    {30, "B4G4R4X4_UNORM"},
    {31, "R10G10B10A2_UNORM"},
    {32, "R8G8B8A8_UNORM"},
    {33, "R8G8B8X8_UNORM"},
    {34, "R16G16_UNORM"},
    {35, "B10G10R10A2_UNORM"},
    {36, "R16G16B16A16_UNORM"},
    {50, "L8_UNORM"},
    {51, "L8A8_UNORM"},
    {52, "L4A4_UNORM"},
    {60, "R8G8_SNORM"},
    {63, "R8G8B8A8_SNORM"},
    {64, "R16G16_SNORM"},
    {70, "R16_UNORM"},
    {71, "R32_UNORM"},
    {80, "R16_UNORM"},
    {81, "L16_UNORM"},
    {82, "R32_FLOAT"},
    {110, "R16G16B16A16_SNORM"},
    {111, "R16_FLOAT"},
    {112, "R16G16_FLOAT"},
    {113, "R16G16B16A16_FLOAT"},
    {114, "R32_FLOAT"},
    {115, "R32G32_FLOAT"},
    {116, "R32G32B32A32_FLOAT"},
    {117, "R8G8_SNORM"},
    {119, "R10G10B10A2_XR"},
};

std::string describeCode(uint32_t code) {
  const auto letters = std::bit_cast<std::array<char, 4>>(code);
  const bool printable = std::ranges::all_of(letters, [](char c) { return c >= ' ' && c <= '~'; });
  return printable ? concat('"', std::string_view(letters.data(), 4), '"') : concat(code);
}

TexelFormat codedFormat(uint32_t code) {
  const auto* found = std::ranges::find(kCodes, code, &Code::code);
  if (found == std::end(kCodes)) failUnsupported("the pixel format with the FourCC ", describeCode(code));
  TexelFormat format = texelFormatNamed(found->name);
  // Doom 3 keeps red in the alpha block.
  if (code == fourCc("RXGB")) format.swizzle = format.swizzle.then("agb1");
  return format;
}

// Writers disagree on the masks and the bit count of grey, but never on the data.
PixelDescription repairLuminance(PixelDescription pixels) {
  const bool alpha = pixels.flags & PixelDescription::kAlphaPixels;
  if (alpha && pixels.bitCount == 8 && pixels.masks[3] == 0xff00) pixels.bitCount = 16;
  const auto fits = [&](uint32_t mask) { return mask != 0 && uint64_t{mask} >> pixels.bitCount == 0; };
  const uint32_t greyBits = pixels.bitCount / (alpha ? 2 : 1);
  const auto grey = static_cast<uint32_t>((uint64_t{1} << greyBits) - 1);
  if (!fits(pixels.masks[0])) pixels.masks[0] = grey;
  if (alpha && !fits(pixels.masks[3])) {
    pixels.masks[3] = static_cast<uint32_t>((uint64_t{1} << pixels.bitCount) - 1) & ~pixels.masks[0];
  }
  return pixels;
}

// Masks that mean something other than they say, by the conventions that DirectXTex follows.
PixelDescription repairMasks(PixelDescription pixels) {
  using P = PixelDescription;
  using Masks = std::array<uint32_t, 4>;
  const bool rgb = pixels.flags & P::kRgb;
  // Early NVIDIA tools flagged grey as RGB.
  if (rgb && pixels.bitCount == 16 && pixels.masks == Masks{0xff, 0, 0, 0xff00}) {
    pixels.flags = P::kLuminance | P::kAlphaPixels;
  }
  // D3DX wrote the first and third mask of 10:10:10:2 the wrong way round, and other writers followed. A bump
  // map has only one order.
  const bool lowFirst = pixels.masks == Masks{0x3ff, 0xffc00, 0x3ff00000, 0xc0000000};
  const bool highFirst = pixels.masks == Masks{0x3ff00000, 0xffc00, 0x3ff, 0xc0000000};
  if ((rgb && lowFirst) || (highFirst && (pixels.flags & (P::kRgb | P::kBump))))
    std::swap(pixels.masks[0], pixels.masks[2]);
  return pixels;
}

// The only format of Direct3D 9 with a colour channel of 32 bits is a float.
bool isMaskedFloat(const PixelDescription& pixels) {
  return (pixels.flags & PixelDescription::kRgb) && pixels.bitCount == 32 &&
         pixels.masks == std::array<uint32_t, 4>{0xffffffff, 0, 0, 0};
}

TexelFormat maskedFormat(PixelDescription pixels) {
  using P = PixelDescription;
  const auto has = [&](uint32_t flags) { return (pixels.flags & flags) != 0; };
  if (pixels.bitCount == 0 || pixels.bitCount > 32 || pixels.bitCount % 8 != 0) {
    failUnsupported("a masked pixel format of ", pixels.bitCount, " bits");
  }
  std::string channels = has(P::kYuv) ? "YUV" : has(P::kRgb | P::kBump | P::kBumpLuminance) ? "RGB" : "XXX";
  if (has(P::kLuminance)) {
    pixels = repairLuminance(pixels);
    channels = "LXX";
  }
  channels += has(P::kAlphaPixels | P::kAlpha | P::kBump) ? 'A' : 'X';

  std::vector<Field> fields;
  for (size_t i = 0; i < 4; ++i) {
    const uint64_t mask = pixels.masks[i] & ((uint64_t{1} << pixels.bitCount) - 1);
    if (mask == 0 || channels[i] == 'X') continue;
    const int shift = std::countr_zero(mask);
    if (!std::has_single_bit((mask >> shift) + 1)) failUnsupported("a channel mask with gaps");
    const bool isSigned = has(P::kBumpLuminance) ? i < 2 : has(P::kBump) && !(i == 3 && has(P::kAlphaPixels));
    fields.push_back({channels[i], shift, std::popcount(mask), isSigned ? Number::SNorm : Number::UNorm});
  }
  if (fields.empty()) failDecode("expected a pixel format with a channel, but all its masks are empty");
  const TexelFormat format = texelFormatOf(fields, static_cast<int>(pixels.bitCount / 8));
  const auto [y, u, v, alpha] = format.swizzle.sources;
  if (channels[0] == 'Y' &&
      (std::min({y, u, v}) < 0 || info(format.type).bytes > 2 || has(P::kBump | P::kBumpLuminance))) {
    failUnsupported("a YUV format with these masks");
  }
  return format;
}

TexelFormat describedFormat(const PixelDescription& pixels) {
  using P = PixelDescription;
  constexpr uint32_t kMasked = P::kRgb | P::kYuv | P::kLuminance | P::kBump | P::kBumpLuminance | P::kAlpha;
  if ((pixels.flags & P::kFourCc) && pixels.code != 0) return codedFormat(pixels.code);
  if (pixels.flags & P::kPalette) return texelFormatNamed(pixels.bitCount == 16 ? "P8A8_UNORM" : "P8_UNORM");
  if (isMaskedFloat(pixels)) return texelFormatNamed("R32_FLOAT");
  if (pixels.flags & kMasked) return maskedFormat(repairMasks(pixels));
  // Some writers forget the flag.
  if (pixels.code != 0) return codedFormat(pixels.code);
  if (pixels.flags & P::kAlphaPixels) return maskedFormat(pixels);
  failUnsupported("a pixel format with the flags ", pixels.flags);
}

}  // namespace

TexelFormat dxgiFormat(uint32_t number) {
  if (const auto name = formatName(kDxgiFamilies, number)) return texelFormatNamed(*name);
  if (number >= 133 && number <= 187) failUnsupported("ASTC (DXGI format ", number, ')');
  failUnsupported("DXGI format ", number);
}

TexelFormat legacyFormat(const PixelDescription& pixels) {
  // NVIDIA's tools have a flag of their own for sRGB. It counts where Direct3D has such a form.
  constexpr uint32_t kSrgb = 0x40000000;
  TexelFormat format = describedFormat(pixels);
  if (pixels.flags & kSrgb) {
    format.srgb = format.codec ? dxgiNumber(concat(format.codec->name.substr(0, 3), "_SRGB")).has_value()
                               : format.type == ComponentType::UInt8Norm &&
                                     format.packing == Packing::Plain && format.blockBytes >= 3;
  }
  return format;
}

std::optional<uint32_t> dxgiNumber(std::string_view name) { return formatNumber(kDxgiFamilies, name); }

}  // namespace texelkit::dds
