#include "formats/exr/chroma.h"

#include <algorithm>
#include <cmath>

#include "simd/pixel_converter.h"

namespace texelkit::exr {
namespace {

using Weights = std::array<float, 3>;

// One side of the windowed sinc that goes with the writer's filter, at distances 1, 3, 5 and so on.
constexpr float kTaps[] = {0.627123f, -0.186077f, 0.087929f, -0.043159f, 0.019597f, -0.007540f, 0.002128f};

float* pixelAt(const Image& image, int x, int y) { return reinterpret_cast<float*>(image.at(x, y)); }

// Each primary's share of the luminance: its barycentric weight in the white point, times its y.
Weights luminanceWeights(const std::array<float, 8>& xy) {
  const auto area = [&](int a, int b) {
    return (double{xy[2 * a]} - xy[6]) * (double{xy[2 * b + 1]} - xy[7]) -
           (double{xy[2 * b]} - xy[6]) * (double{xy[2 * a + 1]} - xy[7]);
  };
  const double shares[] = {area(1, 2) * xy[1], area(2, 0) * xy[3], area(0, 1) * xy[5]};
  const double sum = shares[0] + shares[1] + shares[2];
  Weights weights;
  for (int c = 0; c < 3; ++c) {
    if (!(std::fabs(shares[c] / sum) < 1e6) || shares[1] == 0)
      failDecode("the chromaticities span no colour space");
    weights[c] = static_cast<float>(shares[c] / sum);
  }
  return weights;
}

// Gives the odd position `at` its chroma from the even ones, which `pixel(position)` finds.
template <class Pixel>
void interpolate(int at, int length, const Pixel& pixel) {
  float red = 0, blue = 0;
  for (int tap = 0; tap < static_cast<int>(std::size(kTaps)); ++tap) {
    const float* before = pixel(std::max(at - 2 * tap - 1, 0));
    const float* after = pixel(std::min(at + 2 * tap + 1, length - 2));
    red += kTaps[tap] * (before[0] + after[0]);
    blue += kTaps[tap] * (before[2] + after[2]);
  }
  pixel(at)[0] = red;
  pixel(at)[2] = blue;
}

void upsampleChroma(Context& context, const Image& image) {
  const int width = image.width();
  context.parallelRows(image.height() / 2, 8 * image.rowBytes(), [&](int begin, int end) {
    for (int y = 2 * begin; y < 2 * end; y += 2) {
      for (int x = 1; x < width; x += 2) interpolate(x, width, [&](int i) { return pixelAt(image, i, y); });
    }
  });
  context.parallelRows(image.height() / 2, 16 * image.rowBytes(), [&](int begin, int end) {
    for (int y = 2 * begin + 1; y < 2 * end; y += 2) {
      for (int x = 0; x < width; ++x)
        interpolate(y, image.height(), [&](int i) { return pixelAt(image, x, i); });
    }
  });
}

void toRgb(float* pixel, const Weights& weights) {
  const float luminance = pixel[1];
  // Grey must stay exactly grey.
  const bool grey = pixel[0] == 0 && pixel[2] == 0;
  pixel[0] = (pixel[0] + 1) * luminance;
  pixel[2] = (pixel[2] + 1) * luminance;
  if (!grey) pixel[1] = (luminance - pixel[0] * weights[0] - pixel[2] * weights[2]) / weights[1];
}

float saturation(const float* rgb) {
  const auto [lowest, highest] = std::minmax({rgb[0], rgb[1], rgb[2]});
  return highest > 0 ? 1 - lowest / highest : 0;
}

// The filter rings at sharp edges. A pixel far more saturated than its neighbours is pulled back, at the same
// luminance.
void limitSaturation(const Image& image, int x, int y, const Weights& weights, float* rgb) {
  float around = 0;
  for (const int row : {std::max(y - 1, 0), std::min(y + 1, image.height() - 1)}) {
    for (const int column : {std::max(x - 1, 0), std::min(x + 1, image.width() - 1)}) {
      around += saturation(pixelAt(image, column, row)) / 4;
    }
  }
  const float limit = 1 - (1 - std::min(around, 1.0f)) / 4;
  const float own = saturation(rgb);
  if (!(own > limit)) return;
  const auto luminance = [&] { return rgb[0] * weights[0] + rgb[1] * weights[1] + rgb[2] * weights[2]; };
  const float before = luminance();
  const float highest = std::max({rgb[0], rgb[1], rgb[2]});
  for (int c = 0; c < 3; ++c) rgb[c] = std::max(highest - (highest - rgb[c]) * limit / own, 0.0f);
  const float after = luminance();
  for (int c = 0; c < 3 && after > 0; ++c) rgb[c] *= before / after;
}

}  // namespace

void reconstructRgb(Context& context, const Part& part, bool halved, const Image& coded,
                    const Image& result) {
  const Weights weights = luminanceWeights(part.chromaticities);
  const int width = coded.width();
  const size_t channels = coded.format.channels();
  if (halved) upsampleChroma(context, coded);
  context.parallelRows(coded.height(), 2 * coded.rowBytes(), [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      for (int x = 0; x < width; ++x) toRgb(pixelAt(coded, x, y), weights);
    }
  });
  const PixelConverter convert(coded.format, result.format);
  context.parallelRows(coded.height(), 8 * coded.rowBytes(), [&](int begin, int end) {
    const Scratch<float> row(width * channels);
    for (int y = begin; y < end; ++y) {
      std::copy_n(pixelAt(coded, 0, y), row.size(), row.data());
      for (int x = 0; halved && x < width; ++x) limitSaturation(coded, x, y, weights, &row[x * channels]);
      convert(reinterpret_cast<const uint8_t*>(row.data()), result.row(y), width);
    }
  });
}

}  // namespace texelkit::exr
