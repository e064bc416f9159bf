// Tables from a graphics API's format numbers to names as texelFormatNamed takes them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace texelkit {

// Formats with consecutive numbers that differ in their suffix.
struct FormatFamily {
  using Suffixes = std::array<std::string_view, 7>;

  std::string name(size_t index) const {
    return std::string(stem).append(stem.empty() ? "" : "_").append(suffixes[index]);
  }

  uint32_t first;
  std::string_view stem;
  Suffixes suffixes;
};

inline std::optional<std::string> formatName(std::span<const FormatFamily> families, uint32_t number) {
  for (const FormatFamily& family : families) {
    const size_t index = number - family.first;
    if (index < family.suffixes.size() && !family.suffixes[index].empty()) return family.name(index);
  }
  return std::nullopt;
}

// Every API numbers the footprints of ASTC in one order.
constexpr std::string_view kAstcFootprints[] = {"4x4", "5x4",  "5x5",  "6x5",  "6x6",   "8x5",   "8x6",
                                                "8x8", "10x5", "10x6", "10x8", "10x10", "12x10", "12x12"};

inline std::optional<std::string> astcName(uint32_t footprint, std::string_view suffix) {
  if (footprint >= std::size(kAstcFootprints)) return std::nullopt;
  return std::string("ASTC_").append(kAstcFootprints[footprint]).append("_").append(suffix);
}

// Of several with the name, the first family's last.
inline std::optional<uint32_t> formatNumber(std::span<const FormatFamily> families, std::string_view name) {
  for (const FormatFamily& family : families) {
    if (!name.starts_with(family.stem)) continue;
    for (size_t index = family.suffixes.size(); index-- > 0;) {
      if (family.name(index) == name) return family.first + static_cast<uint32_t>(index);
    }
  }
  return std::nullopt;
}

}  // namespace texelkit
