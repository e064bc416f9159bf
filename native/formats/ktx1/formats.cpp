#include "formats/ktx1/formats.h"

#include <algorithm>

#include "formats/codec.h"
#include "formats/gpu/format_family.h"

namespace texelkit::ktx1 {
namespace {

constexpr FormatFamily kCompressed[] = {
    {0x83f0, "", {"BC1_RGB_UNORM", "BC1_UNORM", "BC2_UNORM", "BC3_UNORM"}},
    {0x8c4c, "", {"BC1_RGB_SRGB", "BC1_SRGB", "BC2_SRGB", "BC3_SRGB"}},
    {0x8d64, "ETC1", {"UNORM"}},
    {0x8dbb, "BC4", {"UNORM", "SNORM"}},
    {0x8dbd, "BC5", {"UNORM", "SNORM"}},
    {0x8e8c, "BC7", {"UNORM", "SRGB"}},
    {0x8e8e, "BC6H", {"SFLOAT", "UFLOAT"}},
    {0x9270, "EAC_R11", {"UNORM", "SNORM"}},
    {0x9272, "EAC_RG11", {"UNORM", "SNORM"}},
    {0x9274, "ETC2_RGB", {"UNORM", "SRGB"}},
    {0x9276, "ETC2_RGBA1", {"UNORM", "SRGB"}},
    {0x9278, "ETC2_RGBA", {"UNORM", "SRGB"}},
};
constexpr uint32_t kFirstAstc = 0x93b0;
constexpr uint32_t kFirstSrgbAstc = 0x93d0;

struct Channels {
  uint32_t format;
  std::string_view letters;
  bool isInteger = false;
};

constexpr Channels kChannels[] = {
    {0x1902, "R"},         {0x1903, "R"},          {0x1906, "A"},         {0x1907, "RGB"},
    {0x1908, "RGBA"},      {0x1909, "L"},          {0x190a, "LA"},        {0x80e0, "BGR"},
    {0x80e1, "BGRA"},      {0x8227, "RG"},         {0x8c40, "RGB"},       {0x8c42, "RGBA"},
    {0x8228, "RG", true},  {0x8d94, "R", true},    {0x8d98, "RGB", true}, {0x8d99, "RGBA", true},
    {0x8d9a, "BGR", true}, {0x8d9b, "BGRA", true},
};

enum class Order { Bytes, HighestFirst, LowestFirst };

struct DataType {
  uint32_t type;
  char kind;                // U, S or F
  std::array<int, 4> bits;  // by channel
  Order order = Order::Bytes;
};

constexpr DataType kDataTypes[] = {
    {0x1400, 'S', {8, 8, 8, 8}},
    {0x1401, 'U', {8, 8, 8, 8}},
    {0x1402, 'S', {16, 16, 16, 16}},
    {0x1403, 'U', {16, 16, 16, 16}},
    {0x1404, 'S', {32, 32, 32, 32}},
    {0x1405, 'U', {32, 32, 32, 32}},
    {0x1406, 'F', {32, 32, 32, 32}},
    {0x140b, 'F', {16, 16, 16, 16}},
    {0x8d61, 'F', {16, 16, 16, 16}},
    {0x8032, 'U', {3, 3, 2}, Order::HighestFirst},
    {0x8033, 'U', {4, 4, 4, 4}, Order::HighestFirst},
    {0x8034, 'U', {5, 5, 5, 1}, Order::HighestFirst},
    {0x8035, 'U', {8, 8, 8, 8}, Order::HighestFirst},
    {0x8036, 'U', {10, 10, 10, 2}, Order::HighestFirst},
    {0x8362, 'U', {3, 3, 2}, Order::LowestFirst},
    {0x8363, 'U', {5, 6, 5}, Order::HighestFirst},
    {0x8364, 'U', {5, 6, 5}, Order::LowestFirst},
    {0x8365, 'U', {4, 4, 4, 4}, Order::LowestFirst},
    {0x8366, 'U', {5, 5, 5, 1}, Order::LowestFirst},
    {0x8367, 'U', {8, 8, 8, 8}, Order::LowestFirst},
    {0x8368, 'U', {10, 10, 10, 2}, Order::LowestFirst},
    // Filament's cmgen writes this internal format in the place of the type.
    {0x8c3a, 'F', {11, 11, 10}, Order::LowestFirst},
    {0x8c3b, 'F', {11, 11, 10}, Order::LowestFirst},
};
constexpr uint32_t kSharedExponent = 0x8c3e;

TexelFormat compressedFormat(uint32_t number) {
  if (const auto name = formatName(kCompressed, number)) return texelFormatNamed(*name);
  if (const auto name = astcName(number - kFirstAstc, "UNORM")) return texelFormatNamed(*name);
  if (const auto name = astcName(number - kFirstSrgbAstc, "SRGB")) return texelFormatNamed(*name);
  const bool isPvrtc = (number >= 0x8c00 && number <= 0x8c03) || (number >= 0x8a54 && number <= 0x8a57);
  failUnsupported(isPvrtc ? "PVRTC" : concat("the compressed OpenGL format 0x", std::hex, number));
}

}  // namespace

TexelFormat glFormat(uint32_t type, uint32_t format, uint32_t internalFormat) {
  if (type == 0) return compressedFormat(internalFormat);
  if (type == kSharedExponent) return texelFormatNamed("R9G9B9E5_FLOAT");
  const auto* channels = std::ranges::find(kChannels, format, &Channels::format);
  const auto* data = std::ranges::find(kDataTypes, type, &DataType::type);
  if (channels == std::end(kChannels) || data == std::end(kDataTypes) ||
      (data->order != Order::Bytes && channels->letters.size() != (data->bits[3] == 0 ? 3u : 4u))) {
    failUnsupported("the OpenGL format 0x", std::hex, format, " with the type 0x", type);
  }
  std::string stem;
  for (size_t i = 0; i < channels->letters.size(); ++i) {
    stem.insert(data->order == Order::HighestFirst ? 0 : stem.size(),
                concat(channels->letters[i], data->bits[i]));
  }
  if (data->kind == 'F') return texelFormatNamed(stem + "_FLOAT");
  TexelFormat result = texelFormatNamed(concat(stem, '_', data->kind, channels->isInteger ? "INT" : "NORM"));
  const bool isSrgb = (internalFormat >= 0x8c40 && internalFormat <= 0x8c47) || internalFormat == 0x8fbd ||
                      internalFormat == 0x8fbe;
  result.srgb = isSrgb && result.type == ComponentType::UInt8Norm;
  return result;
}

}  // namespace texelkit::ktx1
