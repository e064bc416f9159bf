#include "formats/gpu/target.h"

#include <algorithm>

#include "blocks/table.h"
#include "formats/common/export_format.h"
#include "formats/common/export_options.h"

namespace texelkit {
namespace {

using enum ComponentType;

PixelFormat nearestPlainFormat(PixelFormat image) {
  constexpr Layout kByCount[] = {Layout::Lum, Layout::RG, Layout::RGB, Layout::RGBA};
  PixelFormat plain{image.layout == Layout::LumA ? image.layout : kByCount[image.channels() - 1], image.type};
  const TypeInfo& type = info(image.type);
  if (type.isNormalized && type.bytes > 2) plain.type = type.isSigned ? SInt16Norm : UInt16Norm;
  return plain;
}

// Of the codecs that share a compression's name, the one that suits the image.
const BlockCodec* chooseCodec(const std::string& compression, PixelFormat plain,
                              FunctionRef<ContentTraits()> traits) {
  if (compression == "bc1") return findBlockCodec(traits().isCutOut ? "BC1_UNORM" : "BC1_RGB_UNORM");
  if (compression == "etc2") return findBlockCodec(traits().isOpaque ? "ETC2_RGB_UNORM" : "ETC2_RGBA_UNORM");
  if (compression == "bc6h") return findBlockCodec(traits().hasNegatives ? "BC6H_SFLOAT" : "BC6H_UFLOAT");
  const bool isSigned = plain.type == SInt8Norm || plain.type == SInt16Norm;
  const BlockCodec* found = nullptr;
  for (const BlockCodec& codec : allBlockCodecs()) {
    if (codec.compression != compression || !codec.encode) continue;
    if (!found || codec.name.ends_with("_SNORM") == isSigned) found = &codec;
  }
  return found;
}

}  // namespace

std::string Target::name() const {
  if (codec) return srgb ? codec->name.substr(0, codec->name.rfind('_')) + "_SRGB" : codec->name;
  const TypeInfo& type = info(pixels.type);
  std::string stem;
  for (int i = 0; i < pixels.channels(); ++i) stem += concat("RGBA"[i], 8 * type.bytes);
  if (srgb) return stem + "_SRGB";
  if (type.isFloat) return stem + "_FLOAT";
  return concat(stem, type.isSigned ? "_S" : "_U", type.isNormalized ? "NORM" : "INT");
}

std::vector<std::string> compressionsOf(std::initializer_list<std::string_view> starts) {
  std::vector<std::string> names;
  for (const BlockCodec& codec : allBlockCodecs()) {
    const bool wanted =
        std::ranges::any_of(starts, [&](auto start) { return codec.compression.starts_with(start); });
    if (wanted && codec.encode && std::ranges::count(names, codec.compression) == 0) {
      names.push_back(codec.compression);
    }
  }
  return names;
}

Target chooseTarget(PixelFormat image, const EncodeOptions& options, FunctionRef<ContentTraits()> traits) {
  const PixelFormat plain = nearestPlainFormat(image);
  const std::string method = options.compression.value_or("none");
  if (method == "none" || method == "zstd") return {nullptr, plain, options.srgb && plain.type == UInt8Norm};

  Target target{chooseCodec(method, plain, traits), {}, options.srgb, method == "etc1s"};
  if (target.isBasis()) {
    target.pixels = exportFormat(image, {.grey = true, .alpha = true});
    return target;
  }
  if (!target.codec) failUnsupported("writing ", method);
  refuseLossless(options, "block compression loses detail");
  target.pixels = {target.codec->holds, target.codec->texels.type};
  target.srgb &= target.codec->texels == PixelFormat{Layout::RGBA, UInt8Norm};
  const bool grey = plain.layout == Layout::Lum || plain.layout == Layout::LumA;
  if (grey && target.pixels.layout == Layout::R) target.pixels.layout = Layout::Lum;
  return target;
}

Target widestTarget(PixelFormat image, const EncodeOptions& options) {
  return chooseTarget(image, options, [&] {
    return ContentTraits{.isOpaque = !image.hasAlpha(), .hasNegatives = info(image.type).isSigned};
  });
}

}  // namespace texelkit
