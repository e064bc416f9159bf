#include "blocks/basis/etc1s/split.h"

#include <algorithm>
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

// Clusters that are not split yet, in their order.
template <size_t kN>
class Leaves {
 public:
  using Tool = Splitter<kN>;
  using Cluster = typename Tool::Cluster;

  // Each leaf comes from one split, and may be tried once more in vain.
  Leaves(typename Tool::Points points, size_t most) : clusters_(4 * most), pointCount_(points.size()) {
    clusters_[0] = Tool::describe(points);
  }

  size_t size() const { return leaves_.size(); }
  const Cluster& operator[](size_t i) const { return clusters_[leaves_[i]]; }

  // The `count` with the most error, or fewer, in rising order.
  std::vector<uint32_t> worst(size_t count) const {
    std::vector<std::pair<float, uint32_t>> ranked;
    for (uint32_t i = 0; i < size(); ++i) {
      if ((*this)[i].error > 0) ranked.emplace_back(-(*this)[i].error, i);
    }
    std::vector<uint32_t> chosen(std::min(count, ranked.size()));
    std::ranges::nth_element(ranked, ranked.begin() + std::ssize(chosen));
    for (size_t i = 0; i < chosen.size(); ++i) chosen[i] = ranked[i].second;
    std::ranges::sort(chosen);
    return chosen;
  }

  void split(Context& context, const std::vector<uint32_t>& chosen) {
    context.parallelRanges(chosen.size(), 64 * kN * pointCount_ / size(), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i)
        std::ranges::copy(Tool::split((*this)[chosen[i]]), &clusters_[used_ + 2 * i]);
    });
    std::vector<uint32_t> next;
    next.reserve(size() + chosen.size());
    for (size_t i = 0, done = 0; i < size(); ++i) {
      if (done == chosen.size() || chosen[done] != i) {
        next.push_back(leaves_[i]);
        continue;
      }
      ++done;
      const uint32_t a = used_++;
      const uint32_t b = used_++;
      const auto detour = [&](uint32_t first, uint32_t second) {
        return (i > 0 ? gap(next.back(), first) : 0) + (i + 1 < size() ? gap(second, leaves_[i + 1]) : 0);
      };
      const bool isSplit = !clusters_[b].points.empty();
      const bool turns = isSplit && detour(b, a) < detour(a, b);
      next.push_back(turns ? b : a);
      if (isSplit) next.push_back(turns ? a : b);
    }
    leaves_ = std::move(next);
  }

 private:
  float gap(uint32_t a, uint32_t b) const {
    return std::sqrt(Tool::distance(clusters_[a].mean, clusters_[b].mean));
  }

  Scratch<Cluster> clusters_;
  uint32_t used_ = 1;
  std::vector<uint32_t> leaves_{0};
  size_t pointCount_;
};

}  // namespace

template <size_t kDimensions>
std::vector<Points<kDimensions>> splitIntoClusters(Context& context, Points<kDimensions> points,
                                                   size_t count) {
  if (points.empty()) return {};
  Leaves<kDimensions> leaves(points, std::min(count, points.size()) + 1);
  while (leaves.size() < count) {
    const std::vector<uint32_t> chosen = leaves.worst(std::min(count - leaves.size(), leaves.size() / 3 + 2));
    if (chosen.empty()) break;
    leaves.split(context, chosen);
  }
  std::vector<Points<kDimensions>> clusters(leaves.size());
  for (size_t i = 0; i < clusters.size(); ++i) clusters[i] = leaves[i].points;
  return clusters;
}

template std::vector<Points<4>> splitIntoClusters<4>(Context&, Points<4>, size_t);
template std::vector<Points<16>> splitIntoClusters<16>(Context&, Points<16>, size_t);

}  // namespace texelkit::etc1s
