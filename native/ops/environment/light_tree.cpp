#include "ops/environment/light_tree.h"

#include <algorithm>
#include <numbers>

namespace texelkit {
namespace {

std::array<float, 3> toFloats(Vector v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

// Sums about the origin, which doubles are precise enough for.
class Moments {
 public:
  void add(Vector direction, double solidAngle, const Color& power) {
    solidAngle_ += solidAngle;
    directions_ = directions_ + solidAngle * direction;
    for (int c = 0; c < 4; ++c) power_[c] += power[c];
    for (int c = 0; c < 3; ++c) dipoles_[c] = dipoles_[c] + power[c] * direction;
  }

  void add(const LightCluster& part) {
    add(centreOf(part), part.solidAngle, {part.power[0], part.power[1], part.power[2], part.power[3]});
    for (int c = 0; c < 3; ++c)
      dipoles_[c] = dipoles_[c] + Vector{part.dipole[c][0], part.dipole[c][1], part.dipole[c][2]};
  }

  LightCluster cluster() const {
    const Vector centre = (1 / solidAngle_) * directions_;
    LightCluster cluster{toFloats(centre), static_cast<float>(solidAngle_)};
    for (int c = 0; c < 4; ++c) cluster.power[c] = static_cast<float>(power_[c]);
    for (int c = 0; c < 3; ++c) cluster.dipole[c] = toFloats(dipoles_[c] - power_[c] * centre);
    return cluster;
  }

 private:
  double solidAngle_ = 0;
  Vector directions_;
  Color power_{};
  std::array<Vector, 3> dipoles_;
};

// The farthest texels are at the corners.
float radiusOf(const LightCluster& cluster, int face, Rect area, int size) {
  double radius = 0;
  for (const double y : {area.y + 0.5, area.bottom() - 0.5}) {
    for (const double x : {area.x + 0.5, area.right() - 0.5})
      radius = std::max(radius, length(kFaceAxes[face].direction(x, y, size) - centreOf(cluster)));
  }
  return static_cast<float>(radius);
}

}  // namespace

LightTree::LightTree(Context& context, const Radiance& cube, int leafSide)
    : cube_(cube),
      leafSide_(leafSide),
      powerScale_(std::ldexp(1.0, 60 - std::ilogb(std::max(cube.ceiling(), 0x1p-200)))) {
  makeLeaves(context);
  const Context::Stage last(context, 1, 1);
  while (tiers_.back().side > 1) addTier(context);
  for (int face = 0; face < kCubeFaces; ++face) {
    for (int c = 0; c < 3; ++c)
      meanColor_[c] += tiers_.back().row(face, 0)->cluster.power[c] / (4 * std::numbers::pi_v<float>);
  }
}

template <class Visit>
void LightTree::visitTexels(int face, Rect area, const TexelBuffer& buffer, const Visit& visit) const {
  const int size = cube_.size();
  for (int y = area.y; y < area.bottom(); ++y) {
    cube_.load(face, area.x, y, area.width, buffer.light.data());
    solidAngles(size, area.x, y, area.width, buffer.angles.data());
    for (int i = 0; i < area.width; ++i) {
      const double* light = &buffer.light[static_cast<size_t>(i) * kLightChannels];
      const double angle = buffer.angles[i];
      const double scale = angle * powerScale_;
      visit(area.x + i, kFaceAxes[face].direction(area.x + i + 0.5, y + 0.5, size), angle,
            Color{light[0] * scale, light[1] * scale, light[2] * scale, light[3] * angle});
    }
  }
}

void LightTree::makeLeaves(Context& context) {
  const int size = cube_.size();
  const Rect frame = frameOf({size, size});
  const Tier& leaves = tiers_.emplace_back(divideRoundingUp(size, leafSide_));
  context.parallelRows(
      kCubeFaces * leaves.side, 4 * sizeof(Color) * size * leafSide_, [&](int begin, int end) {
        const TexelBuffer buffer(size);
        std::vector<Moments> sums;
        for (int row = begin; row < end; ++row) {
          const int face = row / leaves.side;
          const int top = row % leaves.side * leafSide_;
          sums.assign(leaves.side, {});
          visitTexels(face, frame.clip(0, top, size, leafSide_), buffer,
                      [&](int x, Vector direction, double angle, const Color& power) {
                        sums[x / leafSide_].add(direction, angle, power);
                      });
          for (int x = 0; x < leaves.side; ++x) {
            const LightCluster cluster = sums[x].cluster();
            const Rect area = frame.clip(int64_t{x} * leafSide_, top, leafSide_, leafSide_);
            leaves.row(face, row % leaves.side)[x] = {cluster, radiusOf(cluster, face, area, size)};
          }
        }
      });
}

void LightTree::addTier(Context& context) {
  const Tier& finer = tiers_.back();
  Tier tier(divideRoundingUp(finer.side, 2));
  const int size = cube_.size();
  const int64_t texels = int64_t{leafSide_} << tiers();
  context.parallelRows(kCubeFaces * tier.side, 8 * sizeof(Node) * tier.side, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      const int face = row / tier.side;
      const int y = row % tier.side;
      for (int x = 0; x < tier.side; ++x) {
        Moments sum;
        for (int down = 2 * y; down < std::min(2 * y + 2, finer.side); ++down) {
          for (int across = 2 * x; across < std::min(2 * x + 2, finer.side); ++across)
            sum.add(finer.row(face, down)[across].cluster);
        }
        const LightCluster cluster = sum.cluster();
        const Rect area = frameOf({size, size}).clip(x * texels, y * texels, texels, texels);
        tier.row(face, y)[x] = {cluster, radiusOf(cluster, face, area, size)};
      }
    }
  });
  tiers_.push_back(std::move(tier));
}

void LightTree::forEachTexel(Place leaf, const TexelBuffer& buffer,
                             FunctionRef<void(const LightCluster&)> visit) const {
  const int64_t side = leafSide_;
  const Rect area = cube_.first().frame().clip(leaf.x * side, leaf.y * side, side, side);
  visitTexels(leaf.face, area, buffer, [&](int, Vector direction, double angle, const Color& power) {
    LightCluster texel{toFloats(direction), static_cast<float>(angle)};
    for (int c = 0; c < 4; ++c) texel.power[c] = static_cast<float>(power[c]);
    visit(texel);
  });
}

}  // namespace texelkit
