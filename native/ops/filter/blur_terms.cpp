#include "ops/filter/blur_terms.h"

#include <algorithm>
#include <cmath>

#include "ops/filter/portable_math.h"
#include "simd/terms.h"

namespace texelkit {
namespace {

// In standard deviations. The terms for a tap lie round the point halfway between its input and its output.
// Further apart they would ripple by more than 1e-3, and beyond the margin they weigh less than 4e-4.
constexpr double kWidestSpacing = 0.8;
constexpr double kMargin = 1.95;

// The stretch of those halfway points that the terms of one leg must cover.
double stretchOf(const BlurKernel& kernel, int band) {
  return (kernel.radius + band / 2.0) / kernel.sigma + 2 * kMargin;
}

int groupsFor(const BlurKernel& kernel, int band) {
  if (kernel.filter == BlurFilter::Box) return 1;
  return static_cast<int>(std::ceil((stretchOf(kernel, band) / kWidestSpacing - 1) / kGroupTerms));
}

// Positions that follow each other.
struct Walk {
  int first;
  int step;
  int count;
};

using Table = std::vector<double>;  // by step, then by term

// The terms of one leg, spread evenly round a centre.
class Bells {
 public:
  Bells(const BlurKernel& kernel, int band, int count, double centre)
      : kernel_(kernel), count_(count), centre_(centre), spacing_(stretchOf(kernel, band) / (count + 1)) {}

  // With `places`, the weight at each position is added to that of its place, of which there are `steps`.
  Table weights(Walk walk, int steps, const int* places = nullptr) const {
    Table table(static_cast<size_t>(count_) * steps);
    const bool flat = kernel_.filter == BlurFilter::Box;
    // Far too small to show, but a weight of 0 would turn an infinity into NaN.
    const double reach = kernel_.radius / kernel_.sigma;
    const double least = 1e-6 * decay(0.5 * reach * reach);
    // Over a short piece, each weight follows from the last by a factor, and so does that factor.
    const int piece = flat ? walk.count : static_cast<int>(std::clamp(kernel_.sigma / 64, 1.0, 1024.0));
    const double step = walk.step / kernel_.sigma;
    const double change = flat ? 1 : decay(2 * step * step);
    std::vector<double> weight(count_, 1);
    std::vector<double> factor(count_, 1);
    for (int begin = 0; begin < walk.count; begin += piece) {
      for (int k = 0; !flat && k < count_; ++k) {
        const double x = distance(walk.first + begin * walk.step, k);
        const double slope = (2 * x + step) * step;
        weight[k] = decay(x * x);
        if (piece > 1) factor[k] = slope < 0 ? 1 / decay(-slope) : decay(slope);
      }
      for (int i = begin; i < std::min(begin + piece, walk.count); ++i) {
        double* row = &table[static_cast<size_t>(places ? places[i] : i) * count_];
        for (int k = 0; k < count_; ++k) {
          row[k] += std::max(weight[k], least);
          weight[k] *= factor[k];
          factor[k] *= change;
        }
      }
    }
    return table;
  }

 private:
  // In standard deviations.
  double distance(int position, int term) const {
    return (position - centre_) / kernel_.sigma - (term - (count_ - 1) / 2.0) * spacing_;
  }

  const BlurKernel& kernel_;
  const int count_;
  const double centre_;
  const double spacing_;
};

struct ExactLeg {
  std::vector<int> inputs;
  Walk outputs{};
  Table gather;
  Table spread;
};

ExactLeg legOf(const Bells& bells, Walk inputs, Walk outputs = {}) {
  ExactLeg leg{std::vector<int>(inputs.count), outputs, bells.weights(inputs, inputs.count),
               bells.weights(outputs, outputs.count)};
  for (int i = 0; i < inputs.count; ++i) leg.inputs[i] = inputs.first + i * inputs.step;
  return leg;
}

// Takes each pixel that the inputs stand for once.
ExactLeg foldedLegOf(const Bells& bells, Walk inputs, int start, int size, EdgeFilter edge) {
  ExactLeg leg;
  std::vector<int> placeOfPixel(size + 1, -1);
  std::vector<int> places(inputs.count);
  for (int i = 0; i < inputs.count; ++i) {
    const int pixel = resolveEdge(start + inputs.first + i, size, edge);
    int& place = placeOfPixel[pixel - kOutside];
    if (place < 0) {
      place = static_cast<int>(leg.inputs.size());
      leg.inputs.push_back(pixel - start);
    }
    places[i] = place;
  }
  leg.gather = bells.weights(inputs, static_cast<int>(leg.inputs.size()), places.data());
  return leg;
}

// Blurs ones along a leg, which gives the sum of each output's weights.
void addTotals(const ExactLeg& leg, std::vector<double>& sums, std::vector<double>& totals) {
  for (int s = 0; s < std::ssize(leg.inputs); ++s) {
    for (size_t k = 0, at = s * sums.size(); k < sums.size(); ++k, ++at) {
      sums[k] += leg.gather[at];
      if (!leg.spread.empty()) totals[leg.outputs.first + s * leg.outputs.step] += sums[k] * leg.spread[at];
    }
  }
}

// Dividing by `taps` on the way in keeps sums from overflowing.
template <class W>
TermLeg<W> finished(const ExactLeg& leg, int groupTerms, double taps, const std::vector<double>& totals) {
  TermLeg<W> result{leg.inputs, leg.outputs.first, leg.outputs.step, std::vector<W>(leg.gather.size()),
                    std::vector<W>(leg.spread.size())};
  const size_t steps = leg.inputs.size();
  for (size_t i = 0; i < leg.gather.size(); ++i) {
    const size_t terms = leg.gather.size() / steps;
    const size_t k = i % terms;
    const auto s = static_cast<int>(i / terms);
    const size_t at = (k / groupTerms * steps + s) * groupTerms + k % groupTerms;
    result.gather[at] = static_cast<W>(leg.gather[i] / taps);
    if (leg.spread.empty()) continue;
    result.spread[at] =
        static_cast<W>(leg.spread[i] * taps / totals[leg.outputs.first + s * leg.outputs.step]);
  }
  return result;
}

}  // namespace

template <class W>
BlurTerms<W>::BlurTerms(const BlurKernel& kernel, int size, int band, EdgeFilter edge)
    : band(band),
      groups(groupsFor(kernel, band)),
      groupTerms(kernel.filter == BlurFilter::Box ? 1 : kGroupTerms) {
  const int radius = kernel.radius;
  const int taps = 2 * radius + 1;
  const int last = band - 1;
  const int terms = groups * groupTerms;
  const Bells behind(kernel, band, terms, last / 4.0);
  const Bells ahead(kernel, band, terms, (last + radius) / 2.0);

  const Walk shared{band - radius, 1, taps - band};
  const bool folds = shared.count > size + 1;
  const ExactLeg core = folds ? foldedLegOf(behind, shared, 0, size, edge) : legOf(behind, shared);
  const ExactLeg back = legOf(behind, {last - radius, -1, band}, {last, -1, band});
  const ExactLeg forth = legOf(ahead, {radius + 1, 1, last}, {1, 1, last});

  std::vector<double> totals(band);
  std::vector<double> sums(terms);
  addTotals(core, sums, totals);
  addTotals(back, sums, totals);
  sums.assign(terms, 0);
  addTotals(forth, sums, totals);

  backward = finished<W>(back, groupTerms, taps, totals);
  forward = finished<W>(forth, groupTerms, taps, totals);
  cores.push_back(finished<W>(core, groupTerms, taps, totals));
  for (int start = band; folds && start < size; start += band)
    cores.push_back(finished<W>(foldedLegOf(behind, shared, start, size, edge), groupTerms, taps, totals));
}

template struct BlurTerms<float>;
template struct BlurTerms<double>;

int termGroupsOf(const BlurKernel& kernel) { return groupsFor(kernel, 2 * kernel.radius + 1); }

}  // namespace texelkit
