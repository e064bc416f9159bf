#include "ops/filter/resize_weights.h"

#include <algorithm>
#include <climits>
#include <numeric>

#include "ops/filter/resize_axis.h"

namespace texelkit {
namespace {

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
  const ResizeAxis axis(sourceSize, size, filter);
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
