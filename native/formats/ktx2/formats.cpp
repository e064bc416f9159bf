#include "formats/ktx2/formats.h"

#include "formats/gpu/format_family.h"
#include "formats/codec.h"

namespace texelkit::ktx2 {
namespace {

constexpr FormatFamily::Suffixes kOf8{"UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT", "SRGB"};
constexpr FormatFamily::Suffixes kOf10{"UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT"};
constexpr FormatFamily::Suffixes kOf16{"UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT", "FLOAT"};
constexpr FormatFamily::Suffixes kOfWide{"UINT", "SINT", "FLOAT"};

// Vulkan names a packed format from its highest bits, so those names are reversed here. Depth is read without
// its stencil.
constexpr FormatFamily kFamilies[] = {
    {1, "G4R4", {"UNORM"}},
    {2, "A4B4G4R4", {"UNORM"}},
    {3, "A4R4G4B4", {"UNORM"}},
    {4, "B5G6R5", {"UNORM"}},
    {5, "R5G6B5", {"UNORM"}},
    {6, "A1B5G5R5", {"UNORM"}},
    {7, "A1R5G5B5", {"UNORM"}},
    {8, "B5G5R5A1", {"UNORM"}},
    {9, "R8", kOf8},
    {16, "R8G8", kOf8},
    {23, "R8G8B8", kOf8},
    {30, "B8G8R8", kOf8},
    {37, "R8G8B8A8", kOf8},
    {44, "B8G8R8A8", kOf8},
    {51, "R8G8B8A8", kOf8},
    {58, "B10G10R10A2", kOf10},
    {64, "R10G10B10A2", kOf10},
    {70, "R16", kOf16},
    {77, "R16G16", kOf16},
    {84, "R16G16B16", kOf16},
    {91, "R16G16B16A16", kOf16},
    {98, "R32", kOfWide},
    {101, "R32G32", kOfWide},
    {104, "R32G32B32", kOfWide},
    {107, "R32G32B32A32", kOfWide},
    {110, "R64", kOfWide},
    {113, "R64G64", kOfWide},
    {116, "R64G64B64", kOfWide},
    {119, "R64G64B64A64", kOfWide},
    {122, "R11G11B10", {"FLOAT"}},
    {123, "R9G9B9E5", {"FLOAT"}},
    {124, "R16", {"UNORM"}},
    {125, "R24X8", {"UNORM"}},
    {126, "R32", {"FLOAT"}},
    {127, "R8", {"UINT"}},
    {128, "R16X16", {"UNORM"}},
    {129, "X8R24", {"UNORM"}},
    {130, "R32X32", {"FLOAT"}},
    {131, "BC1_RGB", {"UNORM", "SRGB"}},
    {133, "BC1", {"UNORM", "SRGB"}},
    {135, "BC2", {"UNORM", "SRGB"}},
    {137, "BC3", {"UNORM", "SRGB"}},
    {139, "BC4", {"UNORM", "SNORM"}},
    {141, "BC5", {"UNORM", "SNORM"}},
    {143, "BC6H", {"UFLOAT", "SFLOAT"}},
    {145, "BC7", {"UNORM", "SRGB"}},
    {147, "ETC2_RGB", {"UNORM", "SRGB"}},
    // ETC2 decodes every block of ETC1, so Vulkan has no other name for it.
    {147, "ETC1", {"UNORM", "SRGB"}},
    {149, "ETC2_RGBA1", {"UNORM", "SRGB"}},
    {151, "ETC2_RGBA", {"UNORM", "SRGB"}},
    {153, "EAC_R11", {"UNORM", "SNORM"}},
    {155, "EAC_RG11", {"UNORM", "SNORM"}},
    {1000156007, "X6R10", {"UNORM"}},
    {1000156008, "X6R10X6G10", {"UNORM"}},
    {1000156009, "X6R10X6G10X6B10X6A10", {"UNORM"}},
    {1000156017, "X4R12", {"UNORM"}},
    {1000156018, "X4R12X4G12", {"UNORM"}},
    {1000156019, "X4R12X4G12X4B12X4A12", {"UNORM"}},
    {1000340000, "B4G4R4A4", {"UNORM"}},
    {1000340001, "R4G4B4A4", {"UNORM"}},
    {1000470000, "R5G5B5A1", {"UNORM"}},
    {1000470001, "A8", {"UNORM"}},
};

constexpr uint32_t kFirstAstc = 157;
constexpr uint32_t kFirstHdrAstc = 1000066000;

struct Lacking {
  uint32_t first;
  uint32_t last;
  const char* name;
};

constexpr Lacking kLacking[] = {
    {1000054000, 1000054007, "PVRTC"},
    {1000156000, 1000156033, "subsampled YCbCr"},
    {1000288000, 1000288029, "3D ASTC"},
};

std::optional<std::string> astcNameOf(uint32_t number) {
  if (number >= kFirstHdrAstc) return astcName(number - kFirstHdrAstc, "SFLOAT");
  return astcName((number - kFirstAstc) / 2, (number - kFirstAstc) % 2 ? "SRGB" : "UNORM");
}

}  // namespace

TexelFormat vulkanFormat(uint32_t number) {
  if (const auto name = formatName(kFamilies, number)) return texelFormatNamed(*name);
  if (const auto name = astcNameOf(number)) return texelFormatNamed(*name);
  for (const auto& [first, last, name] : kLacking) {
    if (number >= first && number <= last) failUnsupported(name, " (Vulkan format ", number, ')');
  }
  failUnsupported("Vulkan format ", number);
}

uint32_t vulkanNumber(std::string_view name) {
  if (!name.starts_with("ASTC")) return formatNumber(kFamilies, name).value();
  uint32_t number = name.ends_with("SFLOAT") ? kFirstHdrAstc : kFirstAstc;
  while (astcNameOf(number).value() != name) ++number;
  return number;
}

}  // namespace texelkit::ktx2
