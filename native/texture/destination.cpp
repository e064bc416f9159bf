#include "texture/destination.h"

#include "texture/survey.h"

namespace texelkit {
namespace {

using enum ComponentType;

bool isGrey(Layout layout) { return layout == Layout::Lum || layout == Layout::LumA; }
bool isBasis(const Destination& to) { return to.compression() == "uastc" || to.compression() == "etc1s"; }

// The nearest type that GPUs sample. WebGL and WebGPU have no deep normalized types, but a float holds
// exactly what sampling one gives.
ComponentType sampledType(const Texture& texture, ComponentType type, std::optional<Platform> target) {
  const TypeInfo& stored = info(type);
  const bool isShown = target && texture.isColor();
  if (stored.isFloat) return isShown ? Float16 : stored.bytes > 4 ? Float32 : type;
  if (!stored.isNormalized) return stored.bytes <= 4 ? type : stored.isSigned ? SInt32Int : UInt32Int;
  if (target != Platform::Web || type == UInt8Norm) return type;
  return isShown ? Float16 : Float32;
}

// The format that the encoder is to start from, with a role's plain texels widened until GPUs load them.
PixelFormat wantedFormat(Context& context, const Texture& texture, const Destination& to,
                         const TextureExport& options) {
  PixelFormat wanted = options.format.orElse(texture.format());
  // EXR would take half floats for 8 bits.
  const bool needsFloats = texture.role == Role::Exact && to.is("EXR") && info(wanted.type).isNormalized;
  if (needsFloats && options.format.type == Undefined) wanted.type = Float32;
  if (!to.isGpu() || !texture.role) return wanted;
  const bool choosesLayout = options.format.layout == Layout::Undefined;
  const Holding holding = to.codec.holds(wanted, to.encode);
  const Layout held = holding.format.layout;
  if (!holding.lossy) {
    const bool needsFour = info(held).count == 3 || held == Layout::LumA || texture.isColor();
    if (needsFour && (choosesLayout || options.target)) wanted.layout = Layout::RGBA;
    if (options.format.type == Undefined) wanted.type = sampledType(texture, wanted.type, options.target);
  } else if (isBasis(to) && choosesLayout) {
    // An alpha that holds nothing would double the size on many GPUs, and glTF allows no swizzle for grey.
    const bool dropsAlpha = texture.hasAlpha() && !needsAlpha(context, texture);
    if (dropsAlpha || (held == Layout::Lum && (texture.isColor() || options.target)))
      wanted.layout = Layout::RGB;
  }
  return wanted;
}

std::optional<ColorSpace> spaceOf(const Texture& texture, const Encoding& from, const Destination& to,
                                  const TextureExport& options) {
  const TypeInfo& type = info(to.holding.format.type);
  if (!texture.isColor() || !from.space || (!type.isFloat && !type.isNormalized)) return from.space;
  const bool isReadAsLinear = to.isGpu() && !to.isCompressed() && to.holding.format.type != UInt8Norm;
  return type.isFloat || isReadAsLinear || options.srgb == false ? ColorSpace::Linear : ColorSpace::Srgb;
}

bool staysPremultiplied(const Texture& texture, const Destination& to, const TextureExport& options) {
  if (!texture.hasAlpha()) return false;
  const bool isNow = texture.premultiplied.value_or(false);
  const bool canSayIt =
      to.holding.format.hasAlpha() && (to.codec.holdsMipLevels || to.is("TIFF") || to.is("EXR"));
  if (texture.alphaIsData()) return isNow && canSayIt && options.premultiplied.value_or(true);
  return options.premultiplied.value_or(canSayIt && (isNow || (to.is("EXR") && texture.isColor())));
}

// Values that change are rounded once: to the file's type, or to a finer one that its encoder can use.
PixelFormat recodedFormat(PixelFormat wanted, const Destination& to) {
  PixelFormat format = to.holding.format;
  if (!to.isCompressed()) return format;
  const TypeInfo& held = info(format.type);
  if (held.isFloat) {
    format.type = Float32;
  } else if (format.channels() <= 2 && !isBasis(to)) {
    const bool isDeep = wanted.componentBytes() > 1;
    format.type = held.isSigned ? (isDeep ? SInt16Norm : SInt8Norm) : isDeep ? UInt16Norm : UInt8Norm;
  }
  // The encoder takes the first channel of colour, and needs alpha only where there is any.
  if (format.channels() == 1 && !isGrey(wanted.layout) && wanted.channels() > 1) format.layout = Layout::R;
  if (format.layout == Layout::RGBA && !wanted.hasAlpha()) format.layout = Layout::RGB;
  return format;
}

}  // namespace

bool hasSrgbForm(PixelFormat held, bool isCompressed) {
  return held.type == UInt8Norm && (!isCompressed || held.channels() > 2);
}

Destination chooseDestination(Context& context, const Texture& texture, const Codec& codec,
                              const TextureExport& options, const std::optional<std::string>& compression) {
  Destination to{codec, options.encode};
  to.encode.compression = compression;
  if (texture.role == Role::Cutout && texture.hasAlpha() && compression == "bc1")
    to.encode.compression = "bc1a";
  if (options.target && compression == "rgb9e5" && !to.encode.supercompression)
    to.encode.supercompression = "zstd";

  const PixelFormat wanted = wantedFormat(context, texture, to, options);
  const Encoding from = encodingOf(texture);
  to.encode.srgb = options.srgb.value_or(from.space == ColorSpace::Srgb || texture.isColor());
  to.holding = codec.holds(wanted, to.encode);
  Encoding& encoding = to.encoding = inFormat(from, to.holding.format);
  encoding.space = spaceOf(texture, from, to, options);
  if (texture.isColor()) {
    to.encode.srgb = encoding.space == ColorSpace::Srgb;
    to.encode.colorSpace = encoding.space;
  }
  to.encode.srgb &= to.isGpu() && hasSrgbForm(to.holding.format, to.isCompressed() && !isBasis(to));

  const bool premultiplied = staysPremultiplied(texture, to, options);
  to.encode.premultiplied = premultiplied && to.holding.format.hasAlpha();
  const TypeInfo& type = info(from.format.type);
  if (!texture.alphaIsData() && (type.isFloat || type.isNormalized)) {
    const bool inLight = to.encode.srgb && codec.holdsMipLevels;
    // These round alpha to 0 or 1 and drop the colour under 0, which is the product.
    const bool cutsAlpha = to.compression() == "bc1a" || to.compression() == "etc2a1" || to.is("GIF");
    const AlphaMode product = inLight ? AlphaMode::TimesLight : AlphaMode::TimesStored;
    encoding.alpha = premultiplied && !cutsAlpha ? product : AlphaMode::Straight;
  }
  encoding.format = changesValues(from, encoding) ? recodedFormat(wanted, to) : wanted;
  return to;
}

}  // namespace texelkit
