#include <algorithm>

#include "ops/environment/cube_sampler.h"
#include "ops/environment/panorama.h"
#include "ops/environment/sphere_grid.h"

namespace texelkit {
namespace {

// About this many samples a side make a tile, so that the texels under it stay in the sampler.
constexpr int kTileSamples = 64;

// Each pixel is the mean of its samples, by solid angle.
void averageRow(Context& context, const SphereGrid& grid, CubeSampler& sampler, Rect run, double* light) {
  std::fill_n(light, run.width * kLightChannels, 0.0);
  double total = 0;
  for (int row = run.y * grid.perPixel; row < run.bottom() * grid.perPixel; ++row) {
    context.checkpoint();
    const double radius = grid.radius(row);
    const double height = grid.height(row);
    total += radius * grid.perPixel;
    int column = run.x * grid.perPixel;
    for (int x = 0; x < run.width; ++x) {
      for (const int end = column + grid.perPixel; column < end; ++column) {
        const Color color = sampler.at({radius * grid.cosines[column], height, radius * grid.sines[column]});
        for (int c = 0; c < kLightChannels; ++c) light[x * kLightChannels + c] += radius * color[c];
      }
    }
  }
  for (int i = 0; i < run.width * kLightChannels; ++i) light[i] /= total;
}

}  // namespace

Image cubeToPanorama(Context& context, const Radiance& cube, std::optional<int64_t> width) {
  const int64_t across = width.value_or(int64_t{4} * cube.size());
  Image panorama =
      context.newImage(context.checkSize(across, std::max<int64_t>(1, across / 2)), cube.resultFormat());
  const SphereGrid grid(panorama.size, cube.size(), 0);
  const LightWriter write({&panorama, 1});
  const int side = divideRoundingUp(kTileSamples, grid.perPixel);
  const size_t columns = divideRoundingUp(panorama.width(), side);
  context.parallelWorkers(columns * divideRoundingUp(panorama.height(), side), [&](TaskQueue& queue) {
    CubeSampler sampler(cube);
    double light[kTileSamples * kLightChannels];
    while (const auto index = queue.next()) {
      const Rect tile = panorama.frame().clip(static_cast<int64_t>(*index % columns) * side,
                                              static_cast<int64_t>(*index / columns) * side, side, side);
      for (int y = tile.y; y < tile.bottom(); ++y) {
        averageRow(context, grid, sampler, {tile.x, y, tile.width, 1}, light);
        write(0, tile.x, y, tile.width, light);
      }
    }
  });
  return panorama;
}

}  // namespace texelkit
