#include "formats/color/profile.h"

namespace texelkit {

struct ColorProfile {
  std::string name;
};

std::string nameOf(const ColorProfile& profile) { return profile.name; }

std::optional<Image> convertToSrgbPrimaries(Context&, const Image&, const ColorProfile&) {
  return std::nullopt;
}

std::shared_ptr<const ColorProfile> profileOfKtxPrimaries(uint8_t primaries, ColorSpace) {
  if (primaries <= 1) return nullptr;
  return std::make_shared<ColorProfile>(ColorProfile{concat("Khronos primaries ", int{primaries})});
}

}  // namespace texelkit
