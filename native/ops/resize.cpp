#include "ops/resize.h"

#include "core/pixel_copy.h"
#include "ops/filter/resampler.h"
#include "ops/filter/resize_axis.h"
#include "ops/filter/thin_resampler.h"
#include "ops/filter/tile_grid.h"
#include "ops/filter/working_space.h"

namespace texelkit {
namespace {

// Longer sums of floats could lose a 16-bit code.
constexpr int kMaxFloatTaps = 128;
constexpr int kMaxFloatTaps8Bit = 2048;
constexpr int kPickedPixels = 1 << 16;

// Each output is one source pixel, so the bits can stay as they are.
void pickPixels(Context& context, const Image& image, const Image& result) {
  const ResizeAxis across(image.width(), result.width(), ResizeFilter::Nearest);
  const ResizeAxis down(image.height(), result.height(), ResizeFilter::Nearest);
  const size_t pixelBytes = image.format.pixelBytes();
  const int width = std::min(result.width(), kPickedPixels / 16);
  const TileGrid tiles(result.frame(), {width, kPickedPixels / width});
  context.parallelFor(tiles.count(), [&](size_t index) {
    const Rect tile = tiles[index];
    const Scratch<TapRange> columns(tile.width);
    const Scratch<TapRange> rows(tile.height);
    across.ranges(tile.x, tile.width, columns.data());
    down.ranges(tile.y, tile.height, rows.data());
    for (int y = 0; y < tile.height; ++y) {
      gatherPixels(pixelBytes, tile.width, result.at(tile.x, tile.y + y),
                   [row = image.row(rows[y].first), picked = columns.data(), pixelBytes](size_t x) {
                     return row + picked[x].first * pixelBytes;
                   });
    }
  });
}

// A single pixel that goes on beyond its edges is all that any kernel sees.
bool onlyPicks(int sourceSize, int size, ResizeFilter filter, EdgeFilter edge) {
  return ResizeAxis(sourceSize, size, filter).onlyPicks() || (sourceSize == 1 && edge != EdgeFilter::Clamp);
}

void filterThinImage(Context& context, const Image& image, ResizeFilter filter, const Mixing& mixing,
                     const Image& result) {
  const WorkingSpace<double> space(image, mixing);
  const size_t pixelBytes = image.format.pixelBytes();
  resampleThin(
      context, {image.size, result.size, filter, mixing.edge, space.outside()},
      [&](size_t first, size_t count, double* to) {
        space.load(image.data() + first * pixelBytes, count, to);
      },
      [&](size_t first, size_t count, double* values) {
        space.resolve(values, count);
        space.store(values, count, result.data() + first * pixelBytes);
      });
}

template <class W>
void filterPixels(Context& context, const Image& image, const ResizeWeights& across,
                  const ResizeWeights& down, const Mixing& mixing, const Image& result) {
  const WorkingSpace<W> space(image, mixing);
  const ImageSink<W> sink(result, space, result.frame());
  if (std::is_same_v<W, float> && mixesBytes(image.format, mixing) && fitsFixedPoint(down)) {
    resample(context, StoredSource(image, mixing.edge), space.channels(), across, down, sink);
  } else {
    resample(context, WorkingSource(image, space, mixing.edge), space.channels(), across, down, sink);
  }
}

}  // namespace

Image resize(Context& context, const Image& image, Size size, ResizeFilter filter, const Mixing& mixing) {
  const bool blurs = filter == ResizeFilter::CubicBSpline || filter == ResizeFilter::Mitchell;
  if (size == image.size && !blurs) return image;

  Image result = context.newImage(size, image.format);
  if (onlyPicks(image.width(), size.width, filter, mixing.edge) &&
      onlyPicks(image.height(), size.height, filter, mixing.edge)) {
    pickPixels(context, image, result);
    return result;
  }
  if (isThinResize(image.size, size)) {
    filterThinImage(context, image, filter, mixing, result);
    return result;
  }

  const ResizeWeights across(image.width(), size.width, filter, mixing.edge);
  const ResizeWeights down(image.height(), size.height, filter, mixing.edge);
  const int taps = std::max(across.maxTaps, down.maxTaps);
  if (floatsSuffice(image.format, mixing) &&
      taps <= (image.format.componentBytes() == 1 ? kMaxFloatTaps8Bit : kMaxFloatTaps)) {
    filterPixels<float>(context, image, across, down, mixing, result);
  } else {
    filterPixels<double>(context, image, across, down, mixing, result);
  }
  return result;
}

}  // namespace texelkit
