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

CosineSeries seriesOf(const BlurKernel& kernel) {
  const double taps = 2.0 * kernel.radius + 1;
  CosineSeries series{1 / taps, kernel.filter == BlurFilter::Gaussian};
  if (!series.hasHarmonics) return series;
  const std::vector<double> weights = weightsOf(kernel);
  for (int k = 1; k <= kHarmonics; ++k) {
    double projection = weights[0];
    for (int n = 1; n < std::ssize(weights); ++n) projection += 2 * weights[n] * cosPi(2.0 * k * n / taps);
    series.stiffness[k - 1] = 4 * sinPi(k / taps) * sinPi(k / taps);
    // The recurrence leaves out the cosine's value at the window's ends.
    series.gain[k - 1] = 2 * projection / taps * cosPi(2.0 * k * kernel.radius / taps);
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
  if (!slides || !blurBySliding(context, image, kernel.radius, seriesOf(kernel), mixing, result)) {
    blurDirectly(context, image, weightsOf(kernel), mixing, result);
  }
  return result;
}

}  // namespace texelkit
