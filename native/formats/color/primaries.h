// Sets of primaries, and the matrices that take their linear values to sRGB's.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace texelkit::color {

using Vector = std::array<double, 3>;
using Matrix = std::array<Vector, 3>;  // by rows

constexpr Matrix kIdentity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

// x and y of red, green, blue and white.
using Chromaticities = std::array<double, 8>;

struct Primaries {
  std::string_view name;
  Chromaticities xy;
};

constexpr Primaries kSrgb{"sRGB", {0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290}};
constexpr Primaries kDisplayP3{"Display P3", {0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.3290}};
constexpr Primaries kDciP3{"DCI-P3", {0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.314, 0.351}};
constexpr Primaries kAdobeRgb{"Adobe RGB", {0.64, 0.33, 0.21, 0.71, 0.15, 0.06, 0.3127, 0.3290}};
constexpr Primaries kBt2020{"BT.2020", {0.708, 0.292, 0.17, 0.797, 0.131, 0.046, 0.3127, 0.3290}};
constexpr Primaries kAces{"ACES2065-1", {0.7347, 0.2653, 0, 1, 0.0001, -0.077, 0.32168, 0.33767}};
constexpr Primaries kAcesCg{"ACEScg", {0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767}};
constexpr Primaries kBt601Pal{"BT.601 (625 lines)", {0.64, 0.33, 0.29, 0.60, 0.15, 0.06, 0.3127, 0.3290}};
constexpr Primaries kBt601Ntsc{"BT.601 (525 lines)", {0.63, 0.34, 0.31, 0.595, 0.155, 0.07, 0.3127, 0.3290}};
constexpr Primaries kNtsc1953{"NTSC 1953", {0.67, 0.33, 0.21, 0.71, 0.14, 0.08, 0.310, 0.316}};
constexpr Primaries kPal525{"PAL (525 lines)", {0.63, 0.34, 0.31, 0.595, 0.155, 0.07, 0.3101, 0.3162}};
constexpr Primaries kFilm{"generic film", {0.681, 0.319, 0.243, 0.692, 0.145, 0.049, 0.310, 0.316}};
constexpr Primaries kEbu3213{"EBU 3213", {0.63, 0.34, 0.295, 0.605, 0.155, 0.077, 0.3127, 0.3290}};
constexpr Primaries kXyz{"CIE XYZ", {1, 0, 0, 1, 0, 0, 1.0 / 3, 1.0 / 3}};

// Whether they are the same but for rounding.
bool areAlike(const Chromaticities& a, const Chromaticities& b);
// For messages.
std::string_view nameOf(const Chromaticities& xy);

// Both take white to sRGB's white, by Bradford's method. Nothing if the numbers span no colour space.
std::optional<Matrix> matrixToSrgb(const Chromaticities& xy);
std::optional<Matrix> matrixToSrgb(const Matrix& toXyz, const Vector& white);

// Whether it leaves colours as they are, but for the rounding of a file's numbers.
bool isNearIdentity(const Matrix& matrix);

}  // namespace texelkit::color
