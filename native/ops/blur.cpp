#include "ops/blur.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ops/edit.h"
#include "ops/filter/blur_terms.h"
#include "ops/filter/byte_box_blur.h"
#include "ops/filter/direct_blur.h"
#include "ops/filter/portable_math.h"
#include "ops/filter/sliding_blur.h"
#include "ops/filter/term_blur.h"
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
// Weighted colour shows even the faintest tap, but beyond this many standard deviations doubles run out.
constexpr double kSigmasWeighted = 36;
// A group of terms costs about as much as this many pairs of taps.
constexpr int kRadiusPerGroup = 16;
// The tables of terms grow with the part of the kernel that lies in the image.
constexpr int kMaxReach = 1 << 16;
// Up to here, the sums of 16-bit colour times alpha are exact in doubles.
constexpr int kMaxExactSumRadius = 700;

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

// A running sum first fills its window, which must not be much more work than the image.
bool windowFits(Size size, int radius) {
  return radius <= 2 * std::min(size.width, size.height) ||
         Size{size.width + 2 * radius, size.height + 2 * radius}.pixels() <= 1 << 22;
}

// Weighted colour is a quotient, which magnifies any error where alpha is small. Only sums of short integers
// have none.
bool mayApproximate(PixelFormat format, const BlurKernel& kernel, const Mixing& mixing) {
  if (mixesPlainly(format, {.weighted = mixing.weighted})) return true;
  const TypeInfo& type = info(format.type);
  return kernel.filter == BlurFilter::Box && !type.isFloat &&
         (type.bytes == 1 || (type.bytes == 2 && !mixing.srgb && kernel.radius <= kMaxExactSumRadius));
}

BlurKernel withoutTails(BlurKernel kernel, double sigmas) {
  if (kernel.filter == BlurFilter::Gaussian && kernel.radius > kMaxExactRadius) {
    kernel.radius = static_cast<int>(
        std::clamp<double>(std::ceil(sigmas * kernel.sigma), kMaxExactRadius, kernel.radius));
  }
  return kernel;
}

}  // namespace

Image blur(Context& context, const Image& image, const BlurKernel& asked, const Mixing& mixing) {
  if (asked.radius == 0) return image;
  const bool approximates = mayApproximate(image.format, asked, mixing);
  const BlurKernel kernel = withoutTails(asked, approximates ? kSigmasKept : kSigmasWeighted);
  const int reach = std::min(kernel.radius, std::max(image.width(), image.height()));
  const bool fits = windowFits(image.size, kernel.radius);
  if (reach > kMaxReach && !fits) {
    fail(ErrorCode::LimitExceeded, "an image with a side longer than ", kMaxReach,
         " pixels takes a radius of up to ", kMaxReach, ", whatever maxPixels is, but got ", asked.radius,
         " for ", image.size);
  }
  Image result = newImageAroundRegion(context, image);

  if (fits && kernel.filter == BlurFilter::Box && kernel.radius <= kMaxByteBoxRadius &&
      mixesBytes(image.format, mixing)) {
    blurBytesWithBox(context, image, kernel.radius, mixing.edge, result);
    return result;
  }
  if (fits && approximates && kernel.radius > kMaxExactRadius) {
    const bool coarse = image.format.componentBytes() == 1 && !mixing.srgb;
    if (blurBySliding(context, image, kernel.radius, seriesOf(kernel, coarse), mixing, result)) return result;
  }
  if (reach > kMaxExactRadius && reach > kRadiusPerGroup * termGroupsOf(kernel)) {
    blurByTerms(context, image, kernel, mixing, result);
  } else {
    blurDirectly(context, image, weightsOf(kernel), mixing, result);
  }
  return result;
}

}  // namespace texelkit
