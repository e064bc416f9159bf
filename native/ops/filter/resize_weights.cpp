#include "ops/filter/resize_weights.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ops/filter/portable_math.h"

namespace texelkit {
namespace {

// Mitchell and Netravali's family of cubics.
double cubic(double x, double b, double c) {
  if (x < 1) return (((12 - 9 * b - 6 * c) * x + (-18 + 12 * b + 6 * c)) * x * x + (6 - 2 * b)) / 6;
  return (x - 2) * (x - 2) * ((-b - 6 * c) * x + (2 * b + 6 * c)) / 6;
}

double lanczos3(double x) {
  return x == 0 ? 1 : 3 * sinPi(x) * sinPi(x / 3) / (std::numbers::pi * std::numbers::pi * x * x);
}

double supportOf(ResizeFilter filter) {
  return filter == ResizeFilter::Triangle ? 1 : filter == ResizeFilter::Lanczos3 ? 3 : 2;
}

double kernelAt(ResizeFilter filter, double distance) {
  if (distance >= supportOf(filter)) return 0;
  switch (filter) {
    case ResizeFilter::Triangle:
      return 1 - distance;
    case ResizeFilter::CubicBSpline:
      return cubic(distance, 1, 0);
    case ResizeFilter::CatmullRom:
      return cubic(distance, 0, 0.5);
    case ResizeFilter::Mitchell:
      return cubic(distance, 1.0 / 3, 1.0 / 3);
    default:
      return lanczos3(distance);
  }
}

// Positions are counted in units of 1 / (2 * size) source pixels, in which all that matter are whole.
class Axis {
 public:
  Axis(int64_t sourceSize, int64_t size, ResizeFilter filter)
      : sourceSize_(sourceSize), size_(size), filter_(filter) {
    if (filter == ResizeFilter::Default)
      filter_ = size < sourceSize ? ResizeFilter::Mitchell : ResizeFilter::CatmullRom;
    reach_ = filter_ == ResizeFilter::Box
                 ? sourceSize + size
                 : static_cast<int64_t>(supportOf(filter_)) * 2 * std::max(sourceSize, size);
  }

  int64_t maxTaps() const { return filter_ == ResizeFilter::Nearest ? 1 : divideRoundingUp(reach_, size_); }

  // The source pixels whose centres are nearer than the kernel's reach.
  TapRange range(int output) const {
    if (filter_ == ResizeFilter::Nearest) return {static_cast<int>(centre(output) / (2 * size_)), 1};
    const auto pixelAtOrBefore = [&](int64_t position) {
      return (position - size_ - floorModulo(position - size_, 2 * size_)) / (2 * size_);
    };
    const int64_t first = pixelAtOrBefore(centre(output) - reach_) + 1;
    return {static_cast<int>(first),
            static_cast<int>(pixelAtOrBefore(centre(output) + reach_ - 1) + 1 - first)};
  }

  double weight(int output, int64_t source) const {
    if (filter_ == ResizeFilter::Nearest) return 1;
    const int64_t distance = std::abs((2 * source + 1) * size_ - centre(output));
    if (filter_ == ResizeFilter::Box)
      return static_cast<double>(std::min(reach_ - distance, 2 * std::min(sourceSize_, size_)));
    return kernelAt(filter_,
                    static_cast<double>(distance) / static_cast<double>(2 * std::max(sourceSize_, size_)));
  }

 private:
  int64_t centre(int output) const { return (2 * int64_t{output} + 1) * sourceSize_; }

  int64_t sourceSize_;
  int64_t size_;
  ResizeFilter filter_;
  int64_t reach_;
};

// Calls `visit(source, weight)` for an output that may lie beyond the image. Its sources lie beyond the same
// edge, so that they stay next to those of its neighbours.
template <class Visit>
void forEachTapAt(const ResizeWeights& axis, int position, EdgeFilter edge, const Visit& visit) {
  const auto size = static_cast<int>(axis.ranges.size());
  const int output = resolveEdge(position, size, edge);
  if (output == kOutside) return visit(position < 0 ? -1 : axis.sourceSize, 1.0);
  const auto copy =
      static_cast<int>(edge == EdgeFilter::Extend ? 0 : (position - floorModulo(position, size)) / size);
  const bool reflected = edge == EdgeFilter::Mirror && copy % 2 != 0;
  for (int t = 0; t < axis.ranges[output].count; ++t) {
    const int source = axis.ranges[output].first + t;
    visit(copy * axis.sourceSize + (reflected ? axis.sourceSize - 1 - source : source), axis.of(output)[t]);
  }
}

}  // namespace

ResizeWeights::ResizeWeights(int sourceSize, int size, ResizeFilter filter, EdgeFilter edge)
    : sourceSize(sourceSize), ranges(size) {
  const Axis axis(sourceSize, size, filter);
  // A kernel that is wider than the image is folded onto it, with the outside at position -1.
  const int foldedTaps = sourceSize + 1;
  stride = static_cast<size_t>(std::min<int64_t>(axis.maxTaps(), foldedTaps));
  weights = Scratch<double>(stride * size);

  for (int i = 0; i < size; ++i) {
    const TapRange reached = axis.range(i);
    const bool folds = reached.count > foldedTaps;
    TapRange range = folds ? TapRange{kOutside, foldedTaps} : reached;
    double* row = weights.data() + i * stride;
    std::fill_n(row, stride, 0.0);
    for (int64_t source = reached.first; source < int64_t{reached.first} + reached.count; ++source) {
      row[(folds ? resolveEdge(source, sourceSize, edge) : source) - range.first] += axis.weight(i, source);
    }

    const double sum = std::accumulate(row, row + range.count, 0.0);
    while (row[range.count - 1] == 0) --range.count;
    const auto leading =
        static_cast<int>(std::find_if(row, row + range.count, [](double w) { return w != 0; }) - row);
    range = {range.first + leading, range.count - leading};
    for (int t = 0; t < range.count; ++t) row[t] = row[t + leading] / sum;
    ranges[i] = range;
    maxTaps = std::max(maxTaps, range.count);
  }
}

ResizeWeights::ResizeWeights(const ResizeWeights& first, const ResizeWeights& second, EdgeFilter edge)
    : sourceSize(first.sourceSize), ranges(second.ranges.size()) {
  const auto forEachTap = [&](int output, const auto& visit) {
    for (int t = 0; t < second.ranges[output].count; ++t) {
      forEachTapAt(first, second.ranges[output].first + t, edge,
                   [&](int source, double weight) { visit(source, weight * second.of(output)[t]); });
    }
  };
  for (int i = 0; i < std::ssize(ranges); ++i) {
    int lowest = INT_MAX;
    int highest = INT_MIN;
    forEachTap(i, [&](int source, double) {
      lowest = std::min(lowest, source);
      highest = std::max(highest, source);
    });
    ranges[i] = {lowest, highest + 1 - lowest};
    maxTaps = std::max(maxTaps, ranges[i].count);
  }
  stride = maxTaps;
  weights = Scratch<double>(stride * ranges.size());
  std::fill_n(weights.data(), weights.size(), 0.0);
  for (int i = 0; i < std::ssize(ranges); ++i) {
    forEachTap(
        i, [&](int source, double weight) { weights[i * stride + (source - ranges[i].first)] += weight; });
  }
}

TapRange ResizeWeights::span(int begin, int end) const {
  int first = ranges[begin].first;
  int last = first;
  for (int i = begin; i < end; ++i) {
    first = std::min(first, ranges[i].first);
    last = std::max(last, ranges[i].first + ranges[i].count);
  }
  return {first, last - first};
}

bool hasNegativeLobes(ResizeFilter filter) {
  using enum ResizeFilter;
  return filter == Default || filter == CatmullRom || filter == Mitchell || filter == Lanczos3;
}

}  // namespace texelkit
