// A tile of texels walks the tree once, and splits a cluster only where treating it as one would show: near
// the lobe's centre, on its horizon, and around bright lights. No sample is random, so there are no
// fireflies.
#include "ops/environment/lobe_sum.h"

#include <algorithm>
#include <cfloat>
#include <numbers>

namespace texelkit {
namespace {

// A cluster stays whole if it is wrong by less than either of these at worst, that is, with all of its light
// at its rim.
struct Tolerance {
  float ofItself;
  float ofResult;
};

constexpr Tolerance kFine{0.008F, 0.0005F};
// Of the first walk, which finds out how bright the result will be.
constexpr Tolerance kRough{0.5F, 0.05F};
// Shadows are as precise as the rest, relative to their own light, down to this share of the mean.
constexpr float kDarkestShare = 1.0F / 32;

class TileSummer {
 public:
  TileSummer(const LightTree& tree, double alpha, double tolerance)
      : tree_(tree),
        alphaSquared_(static_cast<float>(alpha * alpha)),
        lobeArea_(4 * std::numbers::pi_v<float> * alphaSquared_ / (1 + 3 * alphaSquared_)),
        fine_{static_cast<float>(tolerance * kFine.ofItself), static_cast<float>(tolerance * kFine.ofResult)},
        texels_(tree.leafSide()) {}

  void sum(FaceTile tile, int size, const LightWriter& write) {
    aim(tile, size);
    walk(kRough, tree_.meanColor());
    walk(fine_, darkestColor());
    double light[LobeSums::kSide][kLightChannels];
    for (int y = 0; y < tile.area.height; ++y) {
      for (int x = 0; x < tile.area.width; ++x) {
        const int i = y * LobeSums::kSide + x;
        for (int c = 0; c < kLightChannels; ++c) {
          const double scale = c < 3 ? tree_.powerScale() : 1;
          light[x][c] = std::max(0.0F, sums_.light[c][i]) / (sums_.weight[i] * scale);
        }
      }
      write(tile.face, tile.area.x, tile.area.y + y, tile.area.width, light[0]);
    }
  }

 private:
  void aim(FaceTile tile, int size) {
    const FaceAxes& axes = kFaceAxes[tile.face];
    const Rect area = tile.area;
    const Vector centre = axes.direction(area.x + area.width / 2.0, area.y + area.height / 2.0, size);
    double radius = 0;
    for (int i = 0; i < LobeSums::kCount; ++i) {
      const int x = area.x + std::min(i % LobeSums::kSide, area.width - 1);
      const int y = area.y + std::min(i / LobeSums::kSide, area.height - 1);
      const Vector normal = axes.direction(x + 0.5, y + 0.5, size);
      sums_.normal[0][i] = static_cast<float>(normal.x);
      sums_.normal[1][i] = static_cast<float>(normal.y);
      sums_.normal[2][i] = static_cast<float>(normal.z);
      radius = std::max(radius, length(normal - centre));
    }
    centre_ = {static_cast<float>(centre.x), static_cast<float>(centre.y), static_cast<float>(centre.z)};
    radius_ = static_cast<float>(radius);
  }

  std::array<float, 3> darkestColor() const {
    std::array<float, 3> darkest{FLT_MAX, FLT_MAX, FLT_MAX};
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < LobeSums::kCount; ++i)
        darkest[c] = std::min(darkest[c], sums_.light[c][i] / sums_.weight[i]);
      darkest[c] = std::max(darkest[c], kDarkestShare * tree_.meanColor()[c]);
    }
    return darkest;
  }

  void walk(Tolerance tolerance, const std::array<float, 3>& result) {
    tolerance_ = {tolerance.ofItself, tolerance.ofResult * lobeArea_};
    for (int c = 0; c < 3; ++c) perResult_[c] = 1 / std::max(result[c], FLT_MIN);
    for (float* channel : sums_.light) std::fill_n(channel, LobeSums::kCount, 0.0F);
    std::fill_n(sums_.weight, LobeSums::kCount, 0.0F);
    for (int face = 0; face < kCubeFaces; ++face) visit({tree_.tiers() - 1, face, 0, 0});
    flush();
  }

  void visit(LightTree::Place place) {
    const LightTree::Node& node = tree_.at(place);
    const std::array<float, 3>& at = node.cluster.centre;
    const float cosine = at[0] * centre_[0] + at[1] * centre_[1] + at[2] * centre_[2];
    if (cosine < -(radius_ + node.radius)) return;
    if (staysWhole(node, cosine)) return add(node.cluster);
    if (place.tier > 0) return split(place);
    if (tree_.leafSide() == 1) return add(node.cluster);
    tree_.forEachTexel(place, texels_, [&](const LightCluster& texel) { add(texel); });
  }

  void split(LightTree::Place place) {
    const int side = tree_.sideOf(place.tier - 1);
    for (int y = 2 * place.y; y < std::min(2 * place.y + 2, side); ++y) {
      for (int x = 2 * place.x; x < std::min(2 * place.x + 2, side); ++x)
        visit({place.tier - 1, place.face, x, y});
    }
  }

  // The dipole leaves an error of second order, but for the kink where N·L becomes 0.
  bool staysWhole(const LightTree::Node& node, float cosine) const {
    const LightCluster& cluster = node.cluster;
    const float reach = radius_ + node.radius;
    const float apart = std::sqrt(std::max(0.0F, 2 - 2 * cosine - node.radius * node.radius));
    const float nearest = std::max(0.0F, apart - reach);
    const float steepness = (1 - alphaSquared_) / alphaSquared_;
    const float root = 1 / (1 + steepness * nearest * nearest / 4);
    const float curvature = steepness * std::min(1.5F, 6 * root);
    const float error = node.radius * (curvature * node.radius / 2 + (cosine < reach ? 1.0F : 0.0F));
    if (error <= tolerance_.ofItself * (cosine - reach)) return true;

    float weight = cluster.solidAngle;
    for (int c = 0; c < 3; ++c) weight = std::max(weight, cluster.power[c] * perResult_[c]);
    return error * root * root * weight <= tolerance_.ofResult;
  }

  void add(const LightCluster& cluster) {
    batch_[batched_++] = cluster;
    if (batched_ == batch_.size()) flush();
  }

  // Short batches also keep the rounding errors of the sums from piling up.
  void flush() {
    environmentKernels().gather({batch_.data(), std::exchange(batched_, 0)}, alphaSquared_, sums_);
  }

  LobeSums sums_;
  const LightTree& tree_;
  float alphaSquared_;
  float lobeArea_;  // roughly the integral of the weights
  Tolerance fine_;
  LightTree::TexelBuffer texels_;

  std::array<float, 3> centre_{};
  float radius_ = 0;
  Tolerance tolerance_{};
  std::array<float, 3> perResult_{};
  std::array<LightCluster, 96> batch_;
  size_t batched_ = 0;
};

}  // namespace

void sumLobes(Context& context, const LightTree& tree, double alpha, double tolerance,
              std::span<const Image> faces) {
  const int size = faces[0].width();
  const FaceTiles tiles(size, LobeSums::kSide);
  const LightWriter write(faces);
  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    TileSummer summer(tree, alpha, tolerance);
    while (const auto index = queue.next()) summer.sum(tiles[*index], size, write);
  });
}

}  // namespace texelkit
