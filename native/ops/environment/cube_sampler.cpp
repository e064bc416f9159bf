#include "ops/environment/cube_sampler.h"

#include <algorithm>

#include "ops/environment/shrink.h"

namespace texelkit {
namespace {

void copyCube(Context& context, const Radiance& cube, const LightWriter& write) {
  const int size = cube.size();
  context.parallelRows(kCubeFaces * size, size * sizeof(Color), [&](int begin, int end) {
    const Scratch<double> light(static_cast<size_t>(size) * kLightChannels);
    for (int row = begin; row < end; ++row) {
      cube.load(row / size, 0, row % size, size, light.data());
      write(row / size, 0, row % size, size, light.data());
    }
  });
}

void enlargeCube(Context& context, const Radiance& cube, int size, const LightWriter& write) {
  constexpr int kTileSide = 32;
  const FaceTiles tiles(size, kTileSide);
  const double scale = static_cast<double>(cube.size()) / size;
  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    CubeSampler sampler(cube);
    double light[kTileSide][kLightChannels];
    while (const auto index = queue.next()) {
      const auto [face, area] = tiles[*index];
      for (int y = area.y; y < area.bottom(); ++y) {
        for (int x = 0; x < area.width; ++x)
          std::copy_n(sampler.at(face, (area.x + x + 0.5) * scale, (y + 0.5) * scale).begin(), kLightChannels,
                      light[x]);
        write(face, area.x, y, area.width, light[0]);
      }
    }
  });
}

}  // namespace

CubeSampler::CubeSampler(const Radiance& cube)
    : cube_(cube), half_(cube.size() / 2.0), patches_(keys_.size() * kPatchValues) {}

void CubeSampler::load(Key key, double* to) const {
  const int size = cube_.size();
  const Rect area = Rect{-1, -1, size + 2, size + 2}.clip(key.column * kSide - 1, key.row * kSide - 1,
                                                          kSide + 1, kSide + 1);
  const auto texel = [&](int x, int y) {
    return to + (y - area.y) * kRowValues + static_cast<size_t>(x - area.x) * kLightChannels;
  };
  for (int y = area.y; y < area.bottom(); ++y)
    cube_.loadUnfolded(key.face, area.x, y, area.width, texel(area.x, y));

  // Where three texels meet, the fourth is their mean.
  for (const int y : {-1, size}) {
    for (const int x : {-1, size}) {
      if (area.clip(x, y, 1, 1).empty()) continue;
      const int innerX = std::clamp(x, 0, size - 1);
      const int innerY = std::clamp(y, 0, size - 1);
      for (int c = 0; c < kLightChannels; ++c)
        texel(x, y)[c] = (texel(innerX, y)[c] + texel(x, innerY)[c] + texel(innerX, innerY)[c]) / 3;
    }
  }
}

void resampleCube(Context& context, const Radiance& cube, std::span<const Image> faces) {
  const int size = faces[0].width();
  const LightWriter write(faces);
  if (size == cube.size()) return copyCube(context, cube, write);
  if (size > cube.size()) return enlargeCube(context, cube, size, write);
  shrinkCube(context, cube, size, kNoBlur,
             [&](int face, int y, double* light) { write(face, 0, y, size, light); });
}

}  // namespace texelkit
