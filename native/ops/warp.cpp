#include "ops/warp.h"

#include <algorithm>
#include <cmath>

#include "ops/edit.h"
#include "ops/filter/portable_math.h"
#include "ops/filter/warper.h"

namespace texelkit {
namespace {

Matrix multiply(const Matrix& a, const Matrix& b) {
  Matrix product{};
  for (size_t i = 0; i < product.size(); ++i) {
    for (size_t k = 0; k < 3; ++k) product[i] += a[i / 3 * 3 + k] * b[3 * k + i % 3];
  }
  return product;
}

Matrix shift(double x, double y) { return {1, 0, x, 0, 1, y, 0, 0, 1}; }

Matrix about(Point pivot, const Matrix& linear) {
  return multiply(shift(pivot.x, pivot.y), multiply(linear, shift(-pivot.x, -pivot.y)));
}

bool isAffine(const Matrix& m) { return m[6] == 0 && m[7] == 0; }

// Any multiple of a matrix is the same transform. This one's last row is near 1, and exactly so if affine.
Matrix normalized(Matrix m) {
  const double largest = std::max({std::fabs(m[6]), std::fabs(m[7]), std::fabs(m[8])});
  const double divisor = isAffine(m) ? m[8] : std::ldexp(1, std::ilogb(largest));
  for (double& element : m) element /= divisor;
  return m;
}

Matrix inverse(const Matrix& m) {
  const auto at = [&](size_t row, size_t column) { return m[row % 3 * 3 + column % 3]; };
  Matrix adjugate;
  double determinant = 0;
  double magnitude = 0;
  for (size_t row = 0; row < 3; ++row) {
    for (size_t column = 0; column < 3; ++column) {
      const double first = at(row + 1, column + 1) * at(row + 2, column + 2);
      const double second = at(row + 1, column + 2) * at(row + 2, column + 1);
      adjugate[3 * column + row] = first - second;
      if (row != 2) continue;
      determinant += at(row, column) * (first - second);
      magnitude += std::fabs(at(row, column)) * (std::fabs(first) + std::fabs(second));
    }
  }
  for (double& element : adjugate) element /= determinant;
  // A determinant that is all rounding error counts as 0.
  const bool finite = std::ranges::all_of(adjugate, [](double element) { return std::isfinite(element); });
  if (!finite || !(std::fabs(determinant) > 1e-14 * magnitude)) {
    fail(ErrorCode::InvalidArgument,
         "expected a matrix that can be inverted, but it is singular or out of range");
  }
  return adjugate;
}

// Rounds up, but not for a rounding error.
int64_t canvasSide(double extent) {
  return static_cast<int64_t>(std::clamp(std::ceil(extent - 1e-6), 1.0, 0x1p62));
}

// `placement` is where the canvas's top-left corner lies among the transformed points.
void draw(Context& context, const Image& image, const Matrix& toSource, Point placement, const Mixing& mixing,
          const Image& canvas, Rect window) {
  const Matrix fromIndices =
      multiply(shift(-0.5, -0.5), multiply(toSource, shift(placement.x + 0.5, placement.y + 0.5)));
  warpPixels(context, image, normalized(fromIndices), mixing, canvas, window);
}

}  // namespace

Matrix rotation(double degrees, Point pivot) {
  const double halfTurns = std::fmod(degrees, 360) / 180;
  const double sine = sinPi(halfTurns);
  const double cosine = cosPi(halfTurns);
  return about(pivot, {cosine, -sine, 0, sine, cosine, 0, 0, 0, 1});
}

Matrix scaling(double sx, double sy, Point pivot) { return about(pivot, {sx, 0, 0, 0, sy, 0, 0, 0, 1}); }

Image transform(Context& context, const Image& image, const Matrix& given, bool adjustSize,
                const Mixing& mixing) {
  const Matrix m = normalized(given);
  const Matrix toSource = inverse(m);
  if (!adjustSize) {
    Image result = newImageAroundRegion(context, image);
    draw(context, image, toSource, {0, 0}, mixing, result, image.region());
    return result;
  }

  Point low{INFINITY, INFINITY};
  Point high{-INFINITY, -INFINITY};
  for (const double x : {0, image.width()}) {
    for (const double y : {0, image.height()}) {
      const double w = m[6] * x + m[7] * y + m[8];
      const Point corner{(m[0] * x + m[1] * y + m[2]) / w, (m[3] * x + m[4] * y + m[5]) / w};
      if (!(w * m[8] > 0) || !std::isfinite(corner.x + corner.y)) {
        fail(ErrorCode::InvalidArgument,
             "adjustSize expected a matrix that keeps the frame bounded, but it reaches infinity");
      }
      low = {std::min(low.x, corner.x), std::min(low.y, corner.y)};
      high = {std::max(high.x, corner.x), std::max(high.y, corner.y)};
    }
  }
  Image result = context.newImage(context.checkSize(canvasSide(high.x - low.x), canvasSide(high.y - low.y)),
                                  image.format);
  const Point placement{(low.x + high.x - result.width()) / 2, (low.y + high.y - result.height()) / 2};
  draw(context, image, toSource, placement, mixing, result, result.frame());
  return result;
}

Image translate(Context& context, const Image& image, Point offset, bool adjustSize, const Mixing& mixing) {
  if (!adjustSize) return transform(context, image, shift(offset.x, offset.y), false, mixing);
  const auto grown = [](int side, double by) { return canvasSide(side + std::ceil(std::fabs(by))); };
  Image result = context.newImage(
      context.checkSize(grown(image.width(), offset.x), grown(image.height(), offset.y)), image.format);
  const Point placement{std::min(0.0, std::floor(offset.x)), std::min(0.0, std::floor(offset.y))};
  draw(context, image, shift(-offset.x, -offset.y), placement, mixing, result, result.frame());
  return result;
}

}  // namespace texelkit
