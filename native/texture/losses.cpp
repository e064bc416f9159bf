#include "texture/losses.h"

#include <cfloat>

#include "core/half.h"
#include "texture/compressions.h"
#include "texture/survey.h"

namespace texelkit {
namespace {

using enum ComponentType;

struct Limits {
  double lowest;
  double highest;
  // Less than this beyond them is rounding.
  double slack = 0;
};

bool isUnsignedNorm(ComponentType type) { return info(type).isNormalized && !info(type).isSigned; }

Limits limitsOf(ComponentType type) {
  const TypeInfo& stored = info(type);
  if (stored.isNormalized) return {stored.isSigned ? -1.0 : 0.0, 1, 0.5 / 255};
  if (!stored.isFloat)
    return {static_cast<double>(stored.minCode()), static_cast<double>(stored.maxCode()), 0.5};
  const double largest = type == Float16 ? kMaxHalf : type == Float32 ? FLT_MAX : DBL_MAX;
  return {-largest, largest};
}

Limits limitsOf(const Destination& to) {
  constexpr double kTiny = 1e-4;
  if (to.compression() == "rgb9e5") return {0, 65408, kTiny};
  if (to.compression() == "r11g11b10") return {0, 65024, kTiny};
  if (to.is("HDR")) return {0, 0x1p127, kTiny};
  const ComponentType given = to.encoding.format.type;
  const ComponentType held = to.holding.format.type;
  // ID maps are written as their codes.
  const bool keepsCodes = (given == UInt8Int || given == UInt16Int) && isUnsignedNorm(held);
  const Limits file = limitsOf(!keepsCodes ? held : info(held).bytes == 1 ? UInt8Int : UInt16Int);
  const Limits onTheWay = limitsOf(given);
  return {std::max(file.lowest, onTheWay.lowest), std::min(file.highest, onTheWay.highest), file.slack};
}

struct LossFinder {
  void findClipping() const {
    const Encoding from = encodingOf(texture);
    const bool fitsAnywhere =
        isUnsignedNorm(from.format.type) || (from.isVector && !info(from.format.type).isFloat);
    if (fitsAnywhere) return;
    const ValueRange range = recodedRange(context, texture.levels[0], from, to.encoding);
    const Limits limits = limitsOf(to);
    const bool holdsAnyFloat =
        info(to.holding.format.type).isFloat && info(to.encoding.format.type).isFloat && !to.holding.lossy;
    if (range.hasNaN && !holdsAnyFloat) {
      warnings.add(Loss::NotFinite, "NaN became 0; write uncompressed floats to keep it");
    }
    const bool isGrey = to.holding.format.layout == Layout::Lum || to.holding.format.layout == Layout::LumA;
    double lowest = ValueRange::kNone;
    double highest = range.hasInfinity && !holdsAnyFloat ? ValueRange::kNone : -ValueRange::kNone;
    for (size_t c = 0; c < 4; ++c) {
      if (info(to.holding.format.layout).indexOf(static_cast<Channel>(c)) < 0 && !(isGrey && c < 3)) continue;
      lowest = std::min(lowest, range.min[c]);
      highest = std::max(highest, range.max[c]);
    }
    if (lowest >= limits.lowest - limits.slack && highest <= limits.highest + limits.slack) return;
    warnings.add(Loss::RangeClipped, "values ", lowest < limits.lowest - limits.slack ? "below " : "above ",
                 lowest < limits.lowest - limits.slack ? limits.lowest : limits.highest,
                 " were clamped; write a format with a wider range, such as EXR or the type Float32",
                 texture.isColor() ? ", or tone-map first" : ", or map the range first");
  }

  // Only a role says whether the numbers must be converted.
  void findUnknownColorSpace() const {
    if (texture.role) return;
    const TypeInfo& source = info(texture.format().type);
    const TypeInfo& held = info(to.holding.format.type);
    const bool isFlagged = encodingOf(texture).space == ColorSpace::Srgb;
    const bool intoShown = source.isFloat && !held.isFloat && !to.isGpu() && !isFlagged;
    const bool fromShown =
        isUnsignedNorm(texture.format().type) && held.isFloat && texture.colorSpace != ColorSpace::Linear;
    const bool losesFlag = isFlagged && to.isGpu() && !to.encode.srgb && !options.srgb;
    if (!intoShown && !fromShown && !losesFlag) return;
    warnings.add(Loss::ColorSpaceUnknown, "the values were kept, but ", to.codec.name, " will be read as ",
                 intoShown ? "sRGB, and floats are linear" : "linear here, and they may be sRGB",
                 "; give the role 'color' (--preset color) to convert them, or 'data' to keep them");
  }

  void findTerraces() const {
    const TypeInfo& source = info(texture.format().type);
    const TypeInfo& held = info(to.holding.format.type);
    const bool isBlocks = to.isCompressed() && (!held.isFloat || to.compression() == "bc6h");
    if (texture.role.value_or(Role::Data) != Role::Data || source.bytes == 1 ||
        !(source.isFloat || source.isNormalized) || !(held.bytes == 1 || isBlocks) ||
        options.format.type != Undefined) {
      return;
    }
    const auto [min, max] = rangeOf(context, texture);
    double span = 0;
    for (size_t c = 0; c < 4; ++c) span = std::max(span, max[c] - min[c]);
    const double share = span / (held.isSigned && !held.isFloat ? 2 : 1);
    if (share == 0 || share >= 0.25) return;
    warnings.add(
        Loss::PrecisionLost, "the values span only ", std::ceil(share * 255),
        " of 256 steps, and will show terraces; give the role 'exact' and a format of 16 bits or floats");
  }

  void findDroppedAlpha() const {
    if (!texture.hasAlpha() || options.format.layout != Layout::Undefined) return;
    // These keep holes, and nothing between.
    const bool hasOneBit = to.compression() == "bc1" || to.is("GIF");
    const bool isKept = hasOneBit ? texture.role == Role::Cutout || !hasSoftAlpha(context, texture)
                                  : to.holding.format.hasAlpha();
    if (isKept || !needsAlpha(context, texture)) return;
    warnings.add(Loss::AlphaDropped, to.isCompressed() ? to.compression() : to.codec.name,
                 " cannot hold this alpha; write ", to.isGpu() ? "bc7, uastc or astc-4x4" : "PNG or WebP",
                 " to keep it, or give the layout RGB to drop it");
  }

  void findBackwardNormals() const {
    if (to.holding.format.channels() > 2 || options.format.layout != Layout::Undefined ||
        !hasBackwardNormals(texture))
      return;
    warnings.add(
        Loss::RangeClipped,
        "the normals have negative Z, as in object space, which two channels cannot hold; write bc7");
  }

  void findUnloadable() const {
    if (!to.isGpu()) return;
    const PixelFormat held = to.holding.format;
    const bool isBasis = to.compression() == "uastc" || to.compression() == "etc1s";
    const bool isColor = texture.isColor() || to.encode.srgb;
    const bool isGrey = held.channels() == 1 || held.layout == Layout::LumA;
    if (!to.isCompressed() && (held.channels() == 3 || held.componentBytes() == 8)) {
      warnings.add(Loss::NotGpuLoadable, "WebGPU, Direct3D and most drivers lack ", held.name(),
                   "; give a role and no layout or type, or a target");
    } else if (isColor && isGrey && !isBasis) {
      warnings.add(
          Loss::NotGpuLoadable, "colour in ", to.isCompressed() ? to.compression() : held.name(),
          " will be sampled as red; give the layout RGBA and a compression for colour, or the role 'data'");
    }
  }

  Context& context;
  const Texture& texture;
  const Destination& to;
  const TextureExport& options;
  Warnings& warnings;
};

}  // namespace

void findLosses(Context& context, const Texture& texture, const Destination& to, const TextureExport& options,
                Warnings& warnings) {
  const LossFinder finder{context, texture, to, options, warnings};
  finder.findUnknownColorSpace();
  finder.findClipping();
  finder.findTerraces();
  finder.findDroppedAlpha();
  finder.findBackwardNormals();
  finder.findUnloadable();
}

void checkAlignment(const std::string& compression, Size size, Warnings& warnings) {
  if (!needsWholeBlocks(compression) || (size.width % 4 == 0 && size.height % 4 == 0)) return;
  warnings.add(Loss::NotBlockAligned, "WebGL, WebGPU and Direct3D refuse ", compression, " of ", size,
               ", which is no multiple of 4; resize to ",
               Size{roundUp(size.width, 4), roundUp(size.height, 4)}, ", or give a target");
}

}  // namespace texelkit
