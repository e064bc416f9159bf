#include "ops/mip/volume.h"

#include <cstring>

#include "ops/convert.h"
#include "ops/edit.h"
#include "ops/mip/alpha_coverage.h"
#include "ops/normal_map.h"

namespace texelkit {
namespace {

// Mixes the slices as the rows of images, one for each row of theirs.
std::vector<Image> halveDepth(Context& context, std::vector<Image> slices, const MipmapOptions& options) {
  if (slices.size() == 1) return slices;
  const Image& first = slices[0];
  const int depth = static_cast<int>(slices.size());
  // These two blur the axis whose size stays, too.
  const bool blurs = options.filter == ResizeFilter::Mitchell || options.filter == ResizeFilter::CubicBSpline;
  const ResizeFilter filter = blurs ? ResizeFilter::Default : options.filter;
  std::vector<Image> halved(depth / 2);
  for (Image& slice : halved) slice = context.newImage(first.size, first.format);
  const Image section = context.newImage({first.width(), depth}, first.format);
  for (int y = 0; y < first.height(); ++y) {
    for (int z = 0; z < depth; ++z) std::memcpy(section.row(z), slices[z].row(y), first.rowBytes());
    const Image mixed = resize(context, section, {first.width(), depth / 2}, filter, options.mixing);
    for (int z = 0; z < depth / 2; ++z) std::memcpy(halved[z].row(y), mixed.row(z), first.rowBytes());
  }
  return halved;
}

double meanCoverage(Context& context, std::span<const Image> slices, double cutoff) {
  double sum = 0;
  for (const Image& slice : slices) sum += alphaCoverage(context, slice, cutoff);
  return sum / static_cast<double>(slices.size());
}

// Rounds a level to the volume's format, on pixels of its own.
std::vector<Image> finishLevel(Context& context, std::vector<Image> slices, PixelFormat format,
                               const MipmapOptions& options, double coverage) {
  const double cutoff = options.alphaCutoff.value_or(0);
  const double found = coverage > 0 ? meanCoverage(context, slices, cutoff) : 0;
  for (Image& slice : slices) {
    slice = slice.format == format ? newCopy(context, slice) : convert(context, slice, format);
    if (options.normalMap && format.channels() > 2) slice = normalizeNormals(context, slice, false);
    if (coverage == 0) continue;
    // Each slice keeps its part of the whole.
    const double own = found > 0 ? alphaCoverage(context, slice, cutoff) / found : 1;
    restoreAlphaCoverage(context, slice, cutoff, std::min(1.0, own * coverage));
  }
  return slices;
}

}  // namespace

Levels generateVolumeMipmaps(Context& context, std::span<const Image> slices, const MipmapOptions& options) {
  const PixelFormat format = slices[0].format;
  const bool onlyMoves = options.filter == ResizeFilter::Nearest;
  const PixelFormat working{format.layout, onlyMoves ? format.type : workingFloatType(format.type)};
  const bool keepsCoverage = options.alphaCutoff.value_or(0) > 0 && format.hasAlpha();
  Levels levels{{slices.begin(), slices.end()}};
  // Each level comes from the unrounded one above it.
  std::vector<Image> unrounded = levels[0];
  std::optional<double> coverage;
  while (unrounded.size() > 1 || unrounded[0].size.pixels() > 1) {
    const Size size = unrounded[0].size.mipLevel(1);
    const auto count = static_cast<double>(unrounded.size());
    for (size_t z = 0; z < unrounded.size(); ++z) {
      const double done = levels.size() == 1 ? static_cast<double>(z) / count : 1;
      const Context::Stage stage(context, done, done);
      unrounded[z] =
          resize(context, convert(context, unrounded[z], working), size, options.filter, options.mixing);
    }
    const Context::Stage rest(context, 1, 1);
    if (!coverage) coverage = keepsCoverage ? meanCoverage(context, slices, *options.alphaCutoff) : 0;
    unrounded = halveDepth(context, std::move(unrounded), options);
    levels.push_back(finishLevel(context, unrounded, format, options, *coverage));
  }
  return levels;
}

}  // namespace texelkit
