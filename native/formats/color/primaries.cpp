#include "formats/color/primaries.h"

#include <algorithm>
#include <cmath>

namespace texelkit::color {
namespace {

constexpr Matrix kBradford{{{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}};

Vector times(const Matrix& m, const Vector& v) {
  Vector result{};
  for (size_t row = 0; row < 3; ++row) result[row] = m[row][0] * v[0] + m[row][1] * v[1] + m[row][2] * v[2];
  return result;
}

Matrix times(const Matrix& a, const Matrix& b) {
  Matrix result{};
  for (size_t column = 0; column < 3; ++column) {
    const Vector product = times(a, Vector{b[0][column], b[1][column], b[2][column]});
    for (size_t row = 0; row < 3; ++row) result[row][column] = product[row];
  }
  return result;
}

Matrix diagonal(const Vector& v) { return {{{v[0], 0, 0}, {0, v[1], 0}, {0, 0, v[2]}}}; }

double cofactor(const Matrix& m, size_t row, size_t column) {
  const auto at = [&](size_t down, size_t across) { return m[(row + down) % 3][(column + across) % 3]; };
  return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
}

double determinant(const Matrix& m) {
  return m[0][0] * cofactor(m, 0, 0) + m[0][1] * cofactor(m, 0, 1) + m[0][2] * cofactor(m, 0, 2);
}

bool isRegular(const Matrix& m) { return std::fabs(determinant(m)) > 1e-6; }

Matrix inverse(const Matrix& m) {
  Matrix result{};
  for (size_t i = 0; i < 9; ++i) result[i / 3][i % 3] = cofactor(m, i % 3, i / 3) / determinant(m);
  return result;
}

Vector whiteOf(const Chromaticities& xy) { return {xy[6] / xy[7], 1, (1 - xy[6] - xy[7]) / xy[7]}; }

// The primaries as columns, each of any brightness. None is divided by its y, which may be 0.
Matrix directionsOf(const Chromaticities& xy) {
  return {{{xy[0], xy[2], xy[4]},
           {xy[1], xy[3], xy[5]},
           {1 - xy[0] - xy[1], 1 - xy[2] - xy[3], 1 - xy[4] - xy[5]}}};
}

Matrix matrixToXyz(const Chromaticities& xy) {
  const Matrix directions = directionsOf(xy);
  return times(directions, diagonal(times(inverse(directions), whiteOf(xy))));
}

template <size_t kCount>
bool areWithin(const std::array<double, kCount>& a, const std::array<double, kCount>& b, double tolerance) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [&](double x, double y) { return std::fabs(x - y) <= tolerance; });
}

}  // namespace

bool areAlike(const Chromaticities& a, const Chromaticities& b) { return areWithin(a, b, 0.001); }

std::string_view nameOf(const Chromaticities& xy) {
  for (const Primaries& known : {kSrgb, kDisplayP3, kDciP3, kAdobeRgb, kBt2020, kAces, kAcesCg, kBt601Pal,
                                 kBt601Ntsc, kNtsc1953, kFilm, kEbu3213, kXyz}) {
    if (areAlike(xy, known.xy)) return known.name;
  }
  return "custom chromaticities";
}

std::optional<Matrix> matrixToSrgb(const Chromaticities& xy) {
  if (areAlike(xy, kSrgb.xy)) return kIdentity;
  if (!(xy[7] > 0) || !isRegular(directionsOf(xy))) return std::nullopt;
  return matrixToSrgb(matrixToXyz(xy), whiteOf(xy));
}

std::optional<Matrix> matrixToSrgb(const Matrix& toXyz, const Vector& white) {
  const Vector cones = times(kBradford, white);
  Vector gains = times(kBradford, whiteOf(kSrgb.xy));
  for (size_t i = 0; i < 3; ++i) {
    if (!(cones[i] > 0)) return std::nullopt;
    gains[i] /= cones[i];
  }
  const Matrix adaptation = times(inverse(kBradford), times(diagonal(gains), kBradford));
  const Matrix result = times(inverse(matrixToXyz(kSrgb.xy)), times(adaptation, toXyz));
  const auto isModest = [](const Vector& row) { return areWithin(row, {}, 1000); };
  if (!isRegular(result) || !std::all_of(result.begin(), result.end(), isModest)) return std::nullopt;
  return result;
}

bool isNearIdentity(const Matrix& matrix) {
  return std::equal(matrix.begin(), matrix.end(), kIdentity.begin(),
                    [](const Vector& a, const Vector& b) { return areWithin(a, b, 0.005); });
}

}  // namespace texelkit::color
