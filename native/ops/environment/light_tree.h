#pragma once

#include <vector>

#include "ops/environment/kernels.h"
#include "ops/environment/radiance.h"

namespace texelkit {

// A cube's light as a pyramid of clusters. Tier 0 has the leaves, which are squares of texels, and the last
// tier has one cluster for each face.
class LightTree {
 public:
  struct Node {
    LightCluster cluster;
    float radius;  // from the centre to the farthest texel's
  };

  struct Place {
    int tier;
    int face;
    int x;
    int y;
  };

  // Room for reading one leaf's texels.
  struct TexelBuffer {
    explicit TexelBuffer(int width) : light(static_cast<size_t>(width) * kLightChannels), angles(width) {}

    Scratch<double> light;
    Scratch<double> angles;
  };

  // The cube must outlive the tree.
  LightTree(Context& context, const Radiance& cube, int leafSide);

  int leafSide() const { return leafSide_; }
  int tiers() const { return static_cast<int>(tiers_.size()); }
  int sideOf(int tier) const { return tiers_[tier].side; }
  const Node& at(Place place) const { return tiers_[place.tier].row(place.face, place.y)[place.x]; }
  // Colours are kept times this, so that floats neither overflow nor vanish on the way to a mean.
  double powerScale() const { return powerScale_; }
  // Over the sphere, times that scale.
  const std::array<float, 3>& meanColor() const { return meanColor_; }

  void forEachTexel(Place leaf, const TexelBuffer& buffer,
                    FunctionRef<void(const LightCluster&)> visit) const;

 private:
  struct Tier {
    explicit Tier(int side) : side(side), nodes(static_cast<size_t>(side) * side * kCubeFaces) {}
    Node* row(int face, int y) const { return &nodes[(static_cast<size_t>(face) * side + y) * side]; }

    int side;
    Scratch<Node> nodes;
  };

  // Calls `visit(x, direction, solidAngle, power)`, row by row.
  template <class Visit>
  void visitTexels(int face, Rect area, const TexelBuffer& buffer, const Visit& visit) const;
  void makeLeaves(Context& context);
  void addTier(Context& context);

  const Radiance& cube_;
  int leafSide_;
  double powerScale_;
  std::vector<Tier> tiers_;
  std::array<float, 3> meanColor_{};
};

inline Vector centreOf(const LightCluster& cluster) {
  return {cluster.centre[0], cluster.centre[1], cluster.centre[2]};
}

}  // namespace texelkit
