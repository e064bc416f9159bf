#include "texture/compressions.h"

#include <algorithm>

#include "texture/survey.h"

namespace texelkit {
namespace {

using Names = std::vector<std::string>;

// What decides a format besides the role.
struct Traits {
  int channels;  // 4 with alpha, whatever the colour has
  bool isFloat;
  bool isSigned;
  bool needsAlpha;
  bool needsZ;
};

std::string directChoice(Role role, const Traits& traits) {
  if (role == Role::Normal) return traits.needsAlpha || traits.needsZ ? "bc7" : "bc5";
  if (role == Role::Data && traits.channels <= 2) return traits.channels == 1 ? "bc4" : "bc5";
  return "bc7";
}

// Block compression would clamp HDR and signed values.
Names presetChoice(Role role, const Traits& traits) {
  const bool fits = traits.isFloat ? role == Role::Normal : !traits.isSigned;
  return {fits ? directChoice(role, traits) : kUncompressed};
}

Names targetChoice(Role role, const Traits& traits, Platform target) {
  const bool isDesktop = target == Platform::Desktop;
  if (role != Role::Normal && traits.isFloat) {
    if (role == Role::Data || traits.needsAlpha) return {kUncompressed};
    return {isDesktop ? "bc6h" : "rgb9e5"};
  }
  // Only BC4 and BC5 have a sign.
  if (role == Role::Data && traits.isSigned && (!isDesktop || traits.channels > 2)) return {kUncompressed};
  if (isDesktop) return {directChoice(role, traits)};
  if (target == Platform::Mobile)
    return role == Role::Normal ? Names{"astc-4x4"} : Names{"astc-6x6", "astc-4x4"};
  return role == Role::Normal || role == Role::Data ? Names{"uastc"} : Names{"etc1s", "uastc"};
}

Names chooseByRole(Context& context, const Texture& texture, const TextureExport& options) {
  const PixelFormat format = options.format.orElse(texture.format());
  const TypeInfo& type = info(format.type);
  const bool mustStay = texture.role == Role::Exact || (!type.isFloat && !type.isNormalized) ||
                        options.encode.lossless.value_or(false);
  if (!texture.role || mustStay || (options.target && texture.shape == Shape::Volume)) return {kUncompressed};
  const bool hasAlpha = format.hasAlpha() && format.channels() > 1;
  const Traits traits{hasAlpha ? 4 : format.channels(), type.isFloat, type.isSigned,
                      hasAlpha && needsAlpha(context, texture),
                      format.channels() > 2 && hasBackwardNormals(texture)};
  return options.target ? targetChoice(*texture.role, traits, *options.target)
                        : presetChoice(*texture.role, traits);
}

}  // namespace

std::vector<std::optional<std::string>> compressionsToTry(Context& context, const Texture& texture,
                                                          const Codec& codec, const TextureExport& options) {
  if (options.target && !codec.store) {
    fail(ErrorCode::InvalidArgument, "options.target needs a GPU format, such as KTX2, but got ", codec.name);
  }
  if (options.encode.compression ||
      !(options.target || (options.choosesCompression && codec.holdsMipLevels))) {
    return {options.encode.compression};
  }
  const Names names = chooseByRole(context, texture, options);
  if (std::ranges::count(codec.compressions, names[0]) == 0) {
    fail(ErrorCode::InvalidArgument, "this target needs the compression \"", names[0], "\", which ",
         codec.name, " cannot hold; write KTX2, or give another target");
  }
  return {names.begin(), names.end()};
}

bool suitsTarget(const std::string& compression, Role role, Platform target) {
  if (role == Role::Exact) return false;
  // Each kind of content that the role may have: one, two or four channels, or floats.
  for (const int channels : {1, 2, 4, 3}) {
    const Traits traits{channels, channels == 3, false, channels == 4, false};
    if (std::ranges::count(targetChoice(role, traits, target), compression) > 0) return true;
  }
  return false;
}

bool needsWholeBlocks(const std::string& compression) {
  return compression.starts_with("bc") || compression == "uastc" || compression == "etc1s";
}

}  // namespace texelkit
