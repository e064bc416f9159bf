#include "ops/blur.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ops/edit.h"
#include "ops/filter/byte_box_blur.h"
#include "ops/filter/direct_blur.h"
#include "ops/filter/portable_math.h"
#include "ops/filter/sliding_blur.h"
#include "ops/filter/working_space.h"

namespace texelkit {
namespace {

// Up to here a blur is exact; beyond it, a Gaussian may be approximated.
constexpr int kMaxExactRadius = 16;
// The taps beyond this many standard deviations weigh less than 1e-4 together. Four harmonics then describe
// the rest to within 1e-3.
constexpr double kSigmasKept = 4;
// A kernel whose weights are off by this much in all moves no 8-bit result by more than half a code.
constexpr double kCoarseError = 2e-3;

// From the centre outwards.
std::vector<double> weightsOf(const BlurKernel& kernel) {
  std::vector<double> weights(kernel.radius + 1, 1.0);
  if (kernel.filter == BlurFilter::Gaussian) {
    for (int k = 1; k <= kernel.radius; ++k)
      weights[k] = decay(0.5 * (k / kernel.sigma) * (k / kernel.sigma));
    while (weights.back() == 0) weights.pop_back();
  }
  const double sum = 2 * std::accumulate(weights.rbegin(), weights.rend(), 0.0) - 1;
  for (double& weight : weights) weight /= sum;
  return weights;
}

// With `coarse`, the last harmonic is left out if the kernel stays close enough without it.
CosineSeries seriesOf(const BlurKernel& kernel, bool coarse) {
  const double taps = 2.0 * kernel.radius + 1;
  CosineSeries series{1 / taps, 0};
  if (kernel.filter == BlurFilter::Box) return series;

  const std::vector<double> weights = weightsOf(kernel);
  std::vector<double> missing = weights;
  const auto sumOverTaps = [&](const auto& term) {
    double sum = term(0);
    for (size_t n = 1; n < weights.size(); ++n) sum += 2 * term(n);
    return sum;
  };
  for (double& weight : missing) weight -= series.constant;
  for (int k = 1; k <= kHarmonics; ++k) {
    if (k == kHarmonics && coarse &&
        sumOverTaps([&](size_t n) { return std::fabs(missing[n]); }) < kCoarseError)
      break;
    const auto wave = [&](size_t n) { return cosPi(2.0 * k * static_cast<double>(n) / taps); };
    const double amplitude = 2 * sumOverTaps([&](size_t n) { return weights[n] * wave(n); }) / taps;
    for (size_t n = 0; n < missing.size(); ++n) missing[n] -= amplitude * wave(n);
    series.harmonics = k;
    series.stiffness[k - 1] = 4 * sinPi(k / taps) * sinPi(k / taps);
    // The recurrence leaves out the cosine's value at the window's ends.
    series.gain[k - 1] = amplitude * wave(kernel.radius);
  }
  return series;
}

}  // namespace

Image blur(Context& context, const Image& image, const BlurKernel& asked, const Mixing& mixing) {
  if (asked.radius == 0) return image;
  Image result = newImageAroundRegion(context, image);

  if (asked.filter == BlurFilter::Box && asked.radius <= kMaxByteBoxRadius &&
      mixesBytes(image.format, mixing)) {
    blurBytesWithBox(context, image, asked.radius, mixing.edge, result);
    return result;
  }

  // Weighted colour is a quotient, which magnifies any error where alpha is small. Only sums of short
  // integers have none.
  const TypeInfo& type = info(image.format.type);
  const bool exactSums = asked.filter == BlurFilter::Box && !type.isFloat && type.bytes <= 2;
  const bool mayApproximate = exactSums || mixesPlainly(image.format, {.weighted = mixing.weighted});

  BlurKernel kernel = asked;
  if (mayApproximate && kernel.filter == BlurFilter::Gaussian && kernel.radius > kMaxExactRadius) {
    kernel.radius = static_cast<int>(
        std::clamp<double>(std::ceil(kSigmasKept * kernel.sigma), kMaxExactRadius, kernel.radius));
  }
  const bool slides = mayApproximate && kernel.radius > kMaxExactRadius;
  if (!slides || !blurBySliding(context, image, kernel.radius,
                                seriesOf(kernel, type.bytes == 1 && !mixing.srgb), mixing, result)) {
    blurDirectly(context, image, weightsOf(kernel), mixing, result);
  }
  return result;
}

}  // namespace texelkit
