#include "blocks/basis/etc1s/split.h"

#include <cmath>

namespace texelkit::etc1s {
namespace {

// A cut is placed by looking at about this many points.
constexpr size_t kSampledPoints = 256;

template <size_t kN>
class Splitter {
 public:
  using Vector = Position<kN>;
  using Points = std::span<Point<kN>>;

  struct Cluster {
    Points points;
    Vector mean{};
    // From the mean to the point that adds most to the error.
    Vector outlier{};
    float error = 0;
  };

  static Cluster describe(Points points) {
    Mean sum;
    for (const Point<kN>& point : points) sum.add(point);
    Cluster cluster{points, sum.value()};
    float worst = -1;
    const Point<kN>* farthest = points.data();
    for (const Point<kN>& point : points) {
      const float error = point.weight * distance(point.position, cluster.mean);
      cluster.error += error;
      farthest = error > worst ? &point : farthest;
      worst = std::max(worst, error);
    }
    cluster.outlier = minus(farthest->position, cluster.mean);
    if (points.size() == 1) cluster.error = 0;
    return cluster;
  }

  // The second has no points if all are alike.
  static std::array<Cluster, 2> split(const Cluster& cluster) {
    const Points points = cluster.points;
    size_t count = partition(points, bestCut(cluster));
    if (count == 0 || count == points.size()) {
      count = partition(points, {cluster.outlier, dot(cluster.outlier, cluster.mean)});
    }
    if (count == 0 || count == points.size()) return {Cluster{points, cluster.mean}, Cluster{}};
    return {describe(points.first(count)), describe(points.subspan(count))};
  }

  static float distance(const Vector& a, const Vector& b) {
    const Vector difference = minus(a, b);
    return dot(difference, difference);
  }

 private:
  struct Mean {
    void add(const Point<kN>& point) {
      addScaled(sum, point.position, point.weight);
      weight += point.weight;
    }
    Vector value() const {
      Vector mean{};
      addScaled(mean, sum, 1 / weight);
      return mean;
    }

    Vector sum{};
    float weight = 0;
  };

  struct Cut {
    bool isBeyond(const Point<kN>& point) const { return dot(point.position, normal) > offset; }

    Vector normal;
    float offset;
  };

  static Vector minus(Vector a, const Vector& b) {
    for (size_t i = 0; i < kN; ++i) a[i] -= b[i];
    return a;
  }
  static void addScaled(Vector& sum, const Vector& v, float factor) {
    for (size_t i = 0; i < kN; ++i) sum[i] += v[i] * factor;
  }
  // In four running sums, which compilers make one vector.
  static float dot(const Vector& a, const Vector& b) {
    std::array<float, 4> sums{};
    for (size_t i = 0; i < kN; i += 4) {
      for (size_t lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }

  // Power iteration finds the axis, and one step of 2-means moves the cut into a gap.
  static Cut bestCut(const Cluster& cluster) {
    const Points points = cluster.points;
    const size_t step = divideRoundingUp(points.size(), kSampledPoints);
    Vector axis = cluster.outlier;
    for (int round = 0; round < 2; ++round) {
      Vector next{};
      for (size_t i = 0; i < points.size(); i += step) {
        const Vector offset = minus(points[i].position, cluster.mean);
        addScaled(next, offset, points[i].weight * dot(offset, axis));
      }
      axis = {};
      addScaled(axis, next, 1 / cluster.error);
    }
    const Cut cut{axis, dot(axis, cluster.mean)};
    Mean sides[2];
    for (size_t i = 0; i < points.size(); i += step) sides[cut.isBeyond(points[i])].add(points[i]);
    if (sides[0].weight == 0 || sides[1].weight == 0) return cut;
    const Vector near = sides[0].value();
    const Vector far = sides[1].value();
    const Vector normal = minus(far, near);
    return {normal, (dot(normal, near) + dot(normal, far)) / 2};
  }

  // Returns how many are on the near side. The standard library's order would differ between platforms.
  static size_t partition(Points points, const Cut& cut) {
    size_t count = 0;
    for (Point<kN>& point : points) {
      const bool isNear = !cut.isBeyond(point);
      std::swap(point, points[count]);
      count += isNear;
    }
    return count;
  }
};

// The `count` clusters with the most error, or fewer, in rising order.
template <class Cluster>
std::vector<size_t> worstOf(const std::vector<Cluster>& clusters, size_t count) {
  std::vector<size_t> worst;
  for (size_t i = 0; i < clusters.size(); ++i) {
    if (clusters[i].error > 0) worst.push_back(i);
  }
  if (worst.size() <= count) return worst;
  std::ranges::nth_element(worst, worst.begin() + static_cast<ptrdiff_t>(count), {},
                           [&](size_t i) { return std::pair(-clusters[i].error, i); });
  worst.resize(count);
  std::ranges::sort(worst);
  return worst;
}

}  // namespace

template <size_t kDimensions>
std::vector<size_t> splitIntoClusters(Context& context, std::span<Point<kDimensions>> points, size_t count) {
  using Tool = Splitter<kDimensions>;
  using Cluster = typename Tool::Cluster;
  if (points.empty()) return {};
  std::vector<Cluster> clusters{Tool::describe(points)};
  while (clusters.size() < count) {
    const size_t most = std::min(count - clusters.size(), clusters.size() / 3 + 2);
    const std::vector<size_t> chosen = worstOf(clusters, most);
    if (chosen.empty()) break;
    std::vector<std::array<Cluster, 2>> halves(chosen.size());
    const size_t cost = 64 * kDimensions * points.size() / clusters.size();
    context.parallelRanges(chosen.size(), cost, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) halves[i] = Tool::split(clusters[chosen[i]]);
    });

    std::vector<Cluster> next;
    next.reserve(clusters.size() + chosen.size());
    for (size_t i = 0, done = 0; i < clusters.size(); ++i) {
      if (done == chosen.size() || chosen[done] != i) {
        next.push_back(clusters[i]);
        continue;
      }
      auto& [a, b] = halves[done++];
      const auto detour = [&](const Cluster& first, const Cluster& second) {
        return (i > 0 ? std::sqrt(Tool::distance(next.back().mean, first.mean)) : 0) +
               (i + 1 < clusters.size() ? std::sqrt(Tool::distance(second.mean, clusters[i + 1].mean)) : 0);
      };
      if (!b.points.empty() && detour(b, a) < detour(a, b)) std::swap(a, b);
      next.push_back(a);
      if (!b.points.empty()) next.push_back(b);
    }
    clusters = std::move(next);
  }

  std::vector<Point<kDimensions>> ordered;
  ordered.reserve(points.size());
  std::vector<size_t> ends;
  for (const Cluster& cluster : clusters) {
    ordered.insert(ordered.end(), cluster.points.begin(), cluster.points.end());
    ends.push_back(ordered.size());
  }
  std::ranges::copy(ordered, points.begin());
  return ends;
}

template std::vector<size_t> splitIntoClusters(Context&, std::span<Point<4>>, size_t);
template std::vector<size_t> splitIntoClusters(Context&, std::span<Point<16>>, size_t);

}  // namespace texelkit::etc1s
