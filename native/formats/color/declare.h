// From the ways in which files describe their colour to `Declared`. Nothing here fails for a bad description.
#pragma once

#include <string>

#include "core/buffer.h"
#include "formats/color/curve.h"
#include "formats/color/primaries.h"
#include "formats/declared.h"

namespace texelkit {

struct ColorProfile {
  // Curves and then a matrix; an ICC profile's look-up tables; or nothing that we can apply.
  enum class Kind { Matrix, Tables, Unusable };

  Kind kind = Kind::Unusable;
  std::string name;
  std::array<color::Curve, 3> curves;
  color::Matrix toSrgb = color::kIdentity;
  // For Kind::Tables.
  std::vector<uint8_t> icc;
  bool grey = false;
};

namespace color {

// Leaves the profile out if `colorSpace` says all.
Declared declare(ColorProfile profile);
Declared declareUnusable(std::string name);
Declared declarePrimaries(const Chromaticities& xy, const Curve& curve);
// For formats that have only a number for the curve. One near 2.2 stands for that of sRGB.
Declared declareGamma(const Chromaticities& xy, double gamma);
// The code points of ITU-T H.273, as in PNG's cICP and AVIF's nclx.
Declared declareCodePoints(int primaries, int transfer);

// What an embedded ICC profile describes.
enum class Samples {
  AsStored,
  // Linear, whatever the profile's curves say.
  Linear,
  // CMYK, which import turns into RGB without the profile.
  Inks,
};

// Nothing is declared if `icc` is empty. It need not have been fetched.
Declared declareIcc(Bytes icc, Samples samples = Samples::AsStored);

}  // namespace color
}  // namespace texelkit
