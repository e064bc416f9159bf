#include "ops/environment/lighting.h"

#include <algorithm>
#include <bit>
#include <numbers>

#include "ops/environment/cube_sampler.h"
#include "ops/environment/lobe_sum.h"

namespace texelkit {
namespace {

// Texels count as points, which those of a smaller cube are too far from.
constexpr int kSmallestSummedSize = 16;

// The light that lobes of at least `alpha` are summed over. Between texels that are farther apart than a lobe
// is wide, it has to be interpolated.
Radiance fineEnoughFor(Context& context, const Radiance& cube, double alpha) {
  if (cube.size() * alpha >= 1 || alpha >= 0.25) return cube.splitTo(kSmallestSummedSize);
  const Context::Stage unreported(context, 0, 0);
  const auto faces =
      scratchFaces(static_cast<int>(std::ceil(2 / alpha)), {Layout::RGBA, ComponentType::Float32});
  resampleCube(context, cube, faces);
  return Radiance::scanned(context, faces, /*srgb=*/false);
}

// Leaves of an eighth of the narrowest lobe's width seldom need splitting.
LightTree makeTree(Context& context, const Radiance& cube, double alpha, double progress) {
  const Context::Stage stage(context, 0, progress);
  return {context, cube,
          std::max(1, static_cast<int>(std::lround(cube.size() * std::min(alpha, 1.0 / 16) / 8)))};
}

int countLevels(int size, std::optional<int64_t> levels) {
  const int most = std::bit_width(static_cast<unsigned>(size));
  if (levels > most) {
    fail(ErrorCode::InvalidArgument, "expected options.levels to be at most ", most, " for a size of ", size,
         ", but got ", *levels);
  }
  return static_cast<int>(levels.value_or(std::max(1, most - 4)));
}

// Without their constant factors.
std::array<double, 9> basisAt(Vector v) {
  return {1, v.y, v.z, v.x, v.x * v.y, v.y * v.z, 3 * v.z * v.z - 1, v.x * v.z, v.x * v.x - v.y * v.y};
}

// The squares of those factors, times 4π.
constexpr double kBasisSquares[] = {1, 3, 3, 3, 15, 15, 1.25, 15, 3.75};

using Projections = std::array<Color, 9>;

Projections projectRow(const Radiance& cube, int face, int y, const LightTree::TexelBuffer& buffer) {
  const int size = cube.size();
  cube.load(face, 0, y, size, buffer.light.data());
  solidAngles(size, 0, y, size, buffer.angles.data());
  Projections sums{};
  for (int x = 0; x < size; ++x) {
    const auto basis = basisAt(kFaceAxes[face].direction(x + 0.5, y + 0.5, size));
    Color power;
    for (int c = 0; c < kLightChannels; ++c)
      power[c] = buffer.light[static_cast<size_t>(x) * kLightChannels + c] * buffer.angles[x];
    for (size_t i = 0; i < basis.size(); ++i) {
      for (int c = 0; c < kLightChannels; ++c) sums[i][c] += basis[i] * power[c];
    }
  }
  return sums;
}

}  // namespace

Levels prefilterEnvironment(Context& context, const Radiance& cube, const PrefilterOptions& options) {
  const int size = context.checkSize(options.size, options.size).width;
  const int count = countLevels(size, options.levels);
  reserveCube(context, size, cube.resultFormat(), count);
  Levels levels;
  for (int level = 0; level < count; ++level)
    levels.push_back(newFaces(context, size >> level, cube.resultFormat()));
  {
    const Context::Stage stage(context, 0, count == 1 ? 1 : 0.05);
    resampleCube(context, cube, levels[0]);
  }
  if (count == 1) return levels;

  const auto alphaOf = [&](int level) {
    return static_cast<double>(level * level) / ((count - 1) * (count - 1));
  };
  const Context::Stage rough(context, 0.05, 1);
  const Radiance source = fineEnoughFor(context, cube, alphaOf(1));
  const LightTree tree = makeTree(context, source, alphaOf(1), 0.1);
  // Two steps of effort halve the tolerance.
  const double tolerance =
      std::ldexp(options.effort % 2 == 0 ? std::numbers::sqrt2 : 1, 2 - options.effort / 2);
  double remaining = 0.9;
  for (int level = 1; level < count; ++level, remaining /= 4) {
    const Context::Stage stage(context, 1 - remaining, 1 - remaining / 4);
    sumLobes(context, tree, alphaOf(level), tolerance, levels[level]);
  }
  return levels;
}

std::vector<Image> computeIrradiance(Context& context, const Radiance& cube, int64_t size) {
  std::vector<Image> faces =
      newFaces(context, reserveCube(context, size, cube.resultFormat()), cube.resultFormat());
  const Radiance source = fineEnoughFor(context, cube, 1);
  const LightTree tree = makeTree(context, source, 1, 0.5);
  const Context::Stage stage(context, 0.5, 1);
  sumLobes(context, tree, 1, 0.25, faces);
  return faces;
}

Harmonics computeHarmonics(Context& context, const Radiance& cube) {
  const Radiance source = cube.splitTo(kSmallestSummedSize);
  const int size = source.size();
  std::vector<Projections> rows(static_cast<size_t>(kCubeFaces) * size);
  context.parallelRows(kCubeFaces * size, 4 * sizeof(Color) * size, [&](int begin, int end) {
    const LightTree::TexelBuffer buffer(size);
    for (int row = begin; row < end; ++row) rows[row] = projectRow(source, row / size, row % size, buffer);
  });
  Harmonics harmonics{};
  for (size_t i = 0; i < harmonics.size(); ++i) {
    for (int c = 0; c < 3; ++c) {
      for (const Projections& row : rows) harmonics[i][c] += row[i][c];
      harmonics[i][c] *= std::sqrt(kBasisSquares[i] / (4 * std::numbers::pi));
    }
  }
  return harmonics;
}

}  // namespace texelkit
