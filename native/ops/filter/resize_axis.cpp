#include "ops/filter/resize_axis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/edge_filter.h"
#include "ops/filter/portable_math.h"

namespace texelkit {
namespace {

// Mitchell and Netravali's family of cubics.
struct Cubic {
  double timesSix(double x) const {
    if (x < 1) return ((12 - 9 * b - 6 * c) * x + (-18 + 12 * b + 6 * c)) * x * x + (6 - 2 * b);
    return (x - 2) * (x - 2) * ((-b - 6 * c) * x + (2 * b + 6 * c));
  }

  double b;
  double c;
};

Cubic cubicOf(ResizeFilter filter) {
  if (filter == ResizeFilter::CubicBSpline) return {1, 0};
  return filter == ResizeFilter::Mitchell ? Cubic{1.0 / 3, 1.0 / 3} : Cubic{0, 0.5};
}

double lanczos3(double x) {
  return x == 0 ? 1 : 3 * sinPi(x) * sinPi(x / 3) / (std::numbers::pi * std::numbers::pi * x * x);
}

// The series of sin(a) / a in a * a, enough of it for angles up to pi.
constexpr auto kSincSeries = [] {
  std::array<double, 14> series{1};
  for (int n = 1; n < std::ssize(series); ++n) series[n] = -series[n - 1] / (2 * n * (2 * n + 1));
  return series;
}();

// With no branch and no division, since sin(3a) = sin(a) * (3 - 4 * sin(a) * sin(a)).
double quickLanczos3(double x) {
  const double square = x * x * (std::numbers::pi * std::numbers::pi / 9);
  double sinc = kSincSeries.back();
  for (size_t n = kSincSeries.size() - 1; n-- > 0;) sinc = sinc * square + kSincSeries[n];
  return sinc * sinc * (1 - 4.0 / 3 * (sinc * sinc * square));
}

int supportOf(ResizeFilter filter) {
  return filter == ResizeFilter::Triangle ? 1 : filter == ResizeFilter::Lanczos3 ? 3 : 2;
}

}  // namespace

ResizeAxis::ResizeAxis(int sourceSize, int size, ResizeFilter filter)
    : sourceSize_(sourceSize), size_(size), filter_(filter), scale_(0.5 / std::max(sourceSize, size)) {
  if (filter == ResizeFilter::Default)
    filter_ = size < sourceSize ? ResizeFilter::Mitchell : ResizeFilter::CatmullRom;
  reach_ = filter_ == ResizeFilter::Box       ? sourceSize_ + size_
           : filter_ == ResizeFilter::Nearest ? size_
                                              : std::max(sourceSize_, size_) * 2 * supportOf(filter_);
}

bool ResizeAxis::onlyPicks() const {
  if (filter_ == ResizeFilter::Nearest) return true;
  if (filter_ == ResizeFilter::Box) return size_ % sourceSize_ == 0;
  return size_ == sourceSize_ && filter_ != ResizeFilter::CubicBSpline && filter_ != ResizeFilter::Mitchell;
}

int64_t ResizeAxis::maxTaps() const { return divideRoundingUp(reach_, size_); }

TapRange ResizeAxis::range(int output) const {
  if (filter_ == ResizeFilter::Nearest) return {static_cast<int>(centre(output) / (2 * size_)), 1};
  const auto pixelAtOrBefore = [&](int64_t position) {
    return (position - size_ - floorModulo(position - size_, 2 * size_)) / (2 * size_);
  };
  const int64_t first = pixelAtOrBefore(centre(output) - reach_) + 1;
  return {static_cast<int>(first),
          static_cast<int>(pixelAtOrBefore(centre(output) + reach_ - 1) + 1 - first)};
}

void ResizeAxis::ranges(int first, int count, TapRange* to) const {
  // From one output to the next, both ends move by this much, or by one more.
  const auto least = static_cast<int>(sourceSize_ / size_);
  // A centre that lies between two pixels picks the later one.
  const int64_t limit = filter_ == ResizeFilter::Nearest ? reach_ + 1 : reach_;
  to[0] = range(first);
  for (int i = 1, begin = to[0].first, end = begin + to[0].count; i < count; ++i) {
    begin += least + (offset(first + i, begin + least) <= -reach_);
    end += least + (offset(first + i, end + least) < limit);
    to[i] = {begin, end - begin};
  }
}

double ResizeAxis::weight(int output, int64_t source) const {
  if (filter_ == ResizeFilter::Nearest) return 1;
  const int64_t distance = std::abs(offset(output, source));
  if (filter_ == ResizeFilter::Box)
    return static_cast<double>(std::min(reach_ - distance, 2 * std::min(sourceSize_, size_)));
  const double x = static_cast<double>(distance) / static_cast<double>(2 * std::max(sourceSize_, size_));
  if (x >= supportOf(filter_)) return 0;
  if (filter_ == ResizeFilter::Triangle) return 1 - x;
  return filter_ == ResizeFilter::Lanczos3 ? lanczos3(x) : cubicOf(filter_).timesSix(x) / 6;
}

void ResizeAxis::weights(int64_t offset, int count, double* to) const {
  // Offsets are below 2^32, so doubles hold them exactly.
  const auto first = static_cast<double>(offset);
  const auto step = static_cast<double>(2 * size_);
  const double scale = scale_;
  const double share = step * scale;
  const auto fill = [=](const auto& atDistance) {
    for (int i = 0; i < count; ++i) to[i] = atDistance(std::fabs(first + i * step));
  };
  // Weighted colour would show the rounding error at a kernel's zero, where there is no other alpha.
  const bool hasZeros = filter_ == ResizeFilter::Lanczos3 || filter_ == ResizeFilter::CatmullRom;
  const double zero = hasZeros ? static_cast<double>(2 * std::max(sourceSize_, size_)) : -1;
  const auto shareAt = [=](double distance) { return distance == zero || distance == 2 * zero ? 0 : share; };
  switch (filter_) {
    case ResizeFilter::Nearest:
      return fill([](double) { return 1.0; });
    case ResizeFilter::Box:
      return fill([=, reach = static_cast<double>(reach_),
                   most = static_cast<double>(2 * std::min(sourceSize_, size_)),
                   each = 0.5 / static_cast<double>(sourceSize_)](double distance) {
        return std::min(reach - distance, most) * each;
      });
    case ResizeFilter::Triangle:
      return fill([=](double distance) { return (1 - distance * scale) * share; });
    case ResizeFilter::Lanczos3:
      return fill([=](double distance) { return quickLanczos3(distance * scale) * shareAt(distance); });
    default:
      return fill([=, cubic = cubicOf(filter_)](double distance) {
        return cubic.timesSix(distance * scale) * (1.0 / 6) * shareAt(distance);
      });
  }
}

}  // namespace texelkit
