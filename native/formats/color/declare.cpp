#include "formats/color/declare.h"

#include <initializer_list>

#include "formats/color/icc.h"
#include "formats/color/profile.h"
#include "formats/common/fetch.h"
#include "core/error.h"

namespace texelkit {
namespace color {
namespace {

using Kind = ColorProfile::Kind;

const Primaries* findPrimaries(int code, std::initializer_list<std::pair<int, const Primaries*>> table) {
  for (const auto& [known, primaries] : table) {
    if (known == code) return primaries;
  }
  return nullptr;
}

std::optional<Curve> curveOfCodePoint(int transfer) {
  switch (transfer) {
    // Still images with the curve of video cameras are made for, and shown with, sRGB's.
    case 1:
    case 2:
    case 6:
    case 13:
    case 14:
    case 15:
      return Curve::of(ColorSpace::Srgb);
    case 4:
      return Curve{.gamma = 2.2};
    case 5:
      return Curve{.gamma = 2.8};
    case 8:
      return Curve::of(ColorSpace::Linear);
    default:
      return std::nullopt;
  }
}

}  // namespace

Declared declare(ColorProfile profile) {
  Declared declared;
  if (profile.kind == Kind::Matrix) {
    declared.colorSpace = profile.curves[0].colorSpace();
    for (const Curve& curve : profile.curves) {
      if (curve != profile.curves[0] && curve.colorSpace() != declared.colorSpace)
        declared.colorSpace.reset();
    }
    if (declared.colorSpace && isNearIdentity(profile.toSrgb)) return declared;
  }
  declared.profile = std::make_shared<const ColorProfile>(std::move(profile));
  return declared;
}

Declared declareUnusable(std::string name) { return declare({.name = std::move(name)}); }

Declared declarePrimaries(const Chromaticities& xy, const Curve& curve) {
  const std::optional<ColorSpace> space = curve.colorSpace();
  const std::optional<Matrix> matrix = matrixToSrgb(xy);
  if (!matrix) {
    Declared declared = declareUnusable("chromaticities that span no colour space");
    declared.colorSpace = space;
    return declared;
  }
  std::string name(nameOf(xy));
  if (!space) name = concat("gamma ", curve.gamma, areAlike(xy, kSrgb.xy) ? "" : " with " + name);
  return declare({Kind::Matrix, std::move(name), {curve, curve, curve}, *matrix});
}

Declared declareGamma(const Chromaticities& xy, double gamma) {
  const Curve pure{.gamma = gamma};
  const std::optional<ColorSpace> space = pure.colorSpace();
  return declarePrimaries(xy, space ? Curve::of(*space) : pure);
}

Declared declareCodePoints(int primaries, int transfer) {
  constexpr int kUnspecified = 2;
  if (primaries <= kUnspecified && (transfer == kUnspecified || transfer == 0)) return {};
  const Primaries* known = findPrimaries(primaries, {{1, &kSrgb},
                                                     {kUnspecified, &kSrgb},
                                                     {4, &kNtsc1953},
                                                     {5, &kBt601Pal},
                                                     {6, &kBt601Ntsc},
                                                     {7, &kBt601Ntsc},
                                                     {8, &kFilm},
                                                     {9, &kBt2020},
                                                     {10, &kXyz},
                                                     {11, &kDciP3},
                                                     {12, &kDisplayP3},
                                                     {22, &kEbu3213}});
  if (!known) return declareUnusable(concat("H.273 primaries ", primaries));
  if (const auto curve = curveOfCodePoint(transfer)) return declarePrimaries(known->xy, *curve);
  // PQ and HLG would need tone mapping.
  const std::string curve = transfer == 16   ? "PQ"
                            : transfer == 18 ? "HLG"
                                             : concat("H.273 transfer ", transfer);
  return declareUnusable(concat(known->name, " with ", curve));
}

Declared declareIcc(Bytes icc, Samples samples) {
  if (icc.empty()) return {};
  if (icc.size() > kMostIccBytes) return declareUnusable(kOversizedIcc);
  ColorProfile profile = readIcc(fetch(icc));
  if (samples == Samples::Linear) {
    profile.curves.fill(Curve::of(ColorSpace::Linear));
    if (profile.kind == Kind::Tables) profile.kind = Kind::Unusable;
  }
  Declared declared = declare(std::move(profile));
  if (samples != Samples::Inks) return declared;
  if (declared.profile) declared = declareUnusable(declared.profile->name);
  declared.colorSpace = ColorSpace::Srgb;
  return declared;
}

}  // namespace color

std::string nameOf(const ColorProfile& profile) { return profile.name; }

std::shared_ptr<const ColorProfile> profileOfKtxPrimaries(uint8_t primaries, ColorSpace colorSpace) {
  using namespace color;
  if (primaries <= 1) return nullptr;
  const Primaries* known = findPrimaries(primaries, {{2, &kBt601Pal},
                                                     {3, &kBt601Ntsc},
                                                     {4, &kBt2020},
                                                     {5, &kXyz},
                                                     {6, &kAces},
                                                     {7, &kAcesCg},
                                                     {8, &kNtsc1953},
                                                     {9, &kPal525},
                                                     {10, &kDisplayP3},
                                                     {11, &kAdobeRgb}});
  if (!known) return declareUnusable(concat("Khronos primaries ", int{primaries})).profile;
  return declarePrimaries(known->xy, Curve::of(colorSpace)).profile;
}

}  // namespace texelkit
