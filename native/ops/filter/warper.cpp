#include "ops/filter/warper.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/pixel_copy.h"
#include "ops/filter/split_position.h"
#include "ops/filter/working_space.h"
#include "simd/mix.h"

namespace texelkit {
namespace {

constexpr int kTileWidth = BilinearTaps<float>::kCapacity;
constexpr int kTileHeight = 32;
// A tile that needs more of the image than this shrinks it a lot, and is better off fetching single pixels.
constexpr int kMaxPatchSide = 256;
constexpr int kMaxPatchPixels = 8 * kTileWidth * kTileHeight;
// Beyond this, positions have few fractional bits left.
constexpr double kFar = 0x1p40;
constexpr uint64_t kParallelFrom = 1 << 15;

struct Projected {
  double x;
  double y;
  double w;
};

Projected project(const Matrix& m, double x, double y) {
  return {m[0] * x + m[1] * y + m[2], m[3] * x + m[4] * y + m[5], m[6] * x + m[7] * y + m[8]};
}

// Runs over the tiles that touch the window. They are laid over the whole image, so that a pixel gets the
// same value with any window.
template <class MakeWorker>
void forEachTile(Context& context, Size size, Rect window, Size tile, const MakeWorker& makeWorker) {
  const int firstRow = window.y / tile.height;
  const int rows = divideRoundingUp(window.bottom(), tile.height) - firstRow;
  const int rowsPerTask = window.size().pixels() < kParallelFrom ? rows : 1;
  context.parallelWorkers(divideRoundingUp(rows, rowsPerTask), [&](TaskQueue& queue) {
    auto worker = makeWorker();
    while (const auto task = queue.next()) {
      for (int row = 0; row < rowsPerTask; ++row) {
        const int y = (firstRow + static_cast<int>(*task) + row) * tile.height;
        for (int x = window.x / tile.width * tile.width; x < window.right(); x += tile.width) {
          worker(frameOf(size).clip(x, y, tile.width, tile.height));
        }
      }
    }
  });
}

// Finds stored pixels at any distance.
class PixelFinder {
 public:
  PixelFinder(const Image& image, EdgeFilter edge)
      : image_(image), edge_(edge), outside_(encodeColor(image.format, kOutsideColor)) {}

  const uint8_t* operator()(int64_t x, int64_t y) const {
    const int column = resolveEdge(x, image_.width(), edge_);
    const int row = resolveEdge(y, image_.height(), edge_);
    return column == kOutside || row == kOutside ? outside_.data() : image_.at(column, row);
  }

 private:
  const Image& image_;
  EdgeFilter edge_;
  PixelBytes outside_;
};

using WholeMatrix = std::array<int64_t, 6>;

// The matrix in integers, if it puts every pixel's centre on a pixel's centre.
std::optional<WholeMatrix> asWhole(const Matrix& m, Size size) {
  if (m[6] != 0 || m[7] != 0) return std::nullopt;
  // What rounding errors may add up to across the image, such as those of cos(pi / 2) in a user's matrix.
  const double tolerance = 1e-14 * (size.width + size.height + std::fabs(m[2]) + std::fabs(m[5]));
  const double reach[3] = {static_cast<double>(size.width), static_cast<double>(size.height), 1};
  WholeMatrix whole;
  for (size_t i = 0; i < whole.size(); ++i) {
    const double nearest = std::nearbyint(m[i]);
    const bool fits = std::fabs(nearest) * reach[i % 3] < 0x1p60;
    if (!fits || std::fabs(m[i] - nearest) * reach[i % 3] > std::min(tolerance, 1e-5)) return std::nullopt;
    whole[i] = static_cast<int64_t>(nearest);
  }
  return whole;
}

void movePixels(Context& context, const Image& image, const WholeMatrix& m, EdgeFilter edge,
                const Image& result, Rect window) {
  const StoredSource source(image, edge);
  const PixelFinder find(image, edge);
  const size_t pixelBytes = image.format.pixelBytes();
  const auto inside = [&](int64_t x, int64_t y) {
    return x >= 0 && y >= 0 && x < image.width() && y < image.height();
  };

  // Rows that stay rows need no tiles.
  const Size tile = m[3] == 0 ? Size{result.width(), 16} : Size{64, 64};
  forEachTile(context, result.size, window, tile, [&] {
    return [&](Rect whole) {
      const Rect part = whole.clip(window);
      for (int y = part.y; y < part.bottom(); ++y) {
        const int64_t sx = m[0] * part.x + m[1] * y + m[2];
        const int64_t sy = m[3] * part.x + m[4] * y + m[5];
        uint8_t* to = result.at(part.x, y);
        if (m[0] == 1 && m[3] == 0) {
          source.copy(sx, sy, part.width, to);
        } else if (inside(sx, sy) && inside(sx + m[0] * (part.width - 1), sy + m[3] * (part.width - 1))) {
          const ptrdiff_t step =
              part.width == 1 ? 0 : (m[0] + m[3] * image.width()) * static_cast<ptrdiff_t>(pixelBytes);
          gatherPixels(pixelBytes, part.width, to,
                       [first = find(sx, sy), step](ptrdiff_t i) { return first + i * step; });
        } else {
          gatherPixels(pixelBytes, part.width, to,
                       [&](int64_t i) { return find(sx + m[0] * i, sy + m[3] * i); });
        }
      }
    };
  });
}

// Loads the part of the image that a tile needs, edges included, and samples from that without any branch.
template <class W>
class TileWarp {
 public:
  TileWarp(const Image& image, const Matrix& toSource, const WorkingSpace<W>& space, const RowSource& source,
           const RowSink<W>& sink)
      : matrix_(toSource),
        space_(space),
        source_(source),
        sink_(sink),
        find_(image, source.edge()),
        channels_(space.channels()),
        patch_(static_cast<size_t>(kMaxPatchPixels) * channels_),
        row_(static_cast<size_t>(kTileWidth) * channels_) {}

  void operator()(Rect tile) {
    const std::optional<Patch> patch = findPatch(tile);
    const int stride = (patch ? patch->width : 2) * channels_;
    for (int y = 0; patch && y < patch->height; ++y) {
      source_.copy(patch->x, patch->y + y, patch->width, patch_.data() + y * stride);
    }
    for (int y = tile.y; y < tile.bottom(); ++y) {
      patch ? locateInPatch(*patch, tile, y) : fetchNeighbours(tile, y);
      kernelsFor<W>(mixKernels())
          .interpolate(patch_.data(), stride, channels_, taps_, tile.width,
                       info(space_.format().type).isFloat, row_.data());
      sink_.store(tile.x, y, tile.width, row_.data());
    }
  }

 private:
  struct Patch {
    int64_t x;
    int64_t y;
    int width;
    int height;
  };

  std::optional<Patch> findPatch(Rect tile) const {
    double left = kFar, right = -kFar, top = kFar, bottom = -kFar;
    const double firstW = project(matrix_, tile.x, tile.y).w;
    for (const int x : {tile.x, tile.right() - 1}) {
      for (const int y : {tile.y, tile.bottom() - 1}) {
        const Projected corner = project(matrix_, x, y);
        const double sx = corner.x / corner.w;
        const double sy = corner.y / corner.w;
        // Near the horizon, the corners do not enclose the tile's positions, or not precisely.
        const double depth = corner.w / firstW;
        if (!(depth > 0.5 && depth < 2 && std::fabs(sx) < kFar && std::fabs(sy) < kFar)) return std::nullopt;
        left = std::min(left, sx);
        right = std::max(right, sx);
        top = std::min(top, sy);
        bottom = std::max(bottom, sy);
      }
    }
    // The margin is for rounding errors.
    constexpr double kMargin = 0.125;
    left = std::floor(left - kMargin);
    top = std::floor(top - kMargin);
    const double width = std::floor(right + kMargin) + 2 - left;
    const double height = std::floor(bottom + kMargin) + 2 - top;
    if (std::max(width, height) > kMaxPatchSide || width * height > kMaxPatchPixels) return std::nullopt;
    return Patch{static_cast<int64_t>(left), static_cast<int64_t>(top), static_cast<int>(width),
                 static_cast<int>(height)};
  }

  // Positions within the patch are small, so floats hold them precisely.
  void locateInPatch(const Patch& patch, Rect tile, int y) {
    const Projected first = project(matrix_, tile.x, y);
    const auto left = static_cast<double>(patch.x);
    const auto top = static_cast<double>(patch.y);
    const double scale = 1 / first.w;
    const PatchRow row{first.x * scale - left,
                       (matrix_[0] - left * matrix_[6]) * scale,
                       first.y * scale - top,
                       (matrix_[3] - top * matrix_[6]) * scale,
                       1,
                       matrix_[6] * scale,
                       patch.width * channels_,
                       channels_};
    kernelsFor<W>(mixKernels()).locate(row, tile.width, taps_);
  }

  // Makes a patch of 2x2 pixels for each pixel of the row.
  void fetchNeighbours(Rect tile, int y) {
    const uint8_t* neighbours[4 * kTileWidth];
    for (int i = 0; i < tile.width; ++i) {
      const Projected at = project(matrix_, tile.x + i, y);
      const auto [left, right] = splitPosition(at.x / at.w, source_.size().width, source_.edge());
      const auto [top, down] = splitPosition(at.y / at.w, source_.size().height, source_.edge());
      for (int n = 0; n < 4; ++n) neighbours[4 * i + n] = find_(left + n % 2, top + n / 2);
      taps_.offset[i] = 4 * i * channels_;
      taps_.right[i] = static_cast<W>(right);
      taps_.down[i] = static_cast<W>(down);
    }
    const size_t count = 4 * static_cast<size_t>(tile.width);
    alignas(64) uint8_t stored[4 * kTileWidth * kMaxPixelBytes];
    gatherPixels(space_.format().pixelBytes(), count, stored, [&](size_t i) { return neighbours[i]; });
    space_.load(stored, count, patch_.data());
  }

  const Matrix matrix_;
  const WorkingSpace<W>& space_;
  const RowSource& source_;
  const RowSink<W>& sink_;
  const PixelFinder find_;
  const int channels_;
  const Scratch<W> patch_;
  const Scratch<W> row_;
  BilinearTaps<W> taps_;
};

template <class W>
void interpolatePixels(Context& context, const Image& image, const Matrix& toSource, const Mixing& mixing,
                       const Image& result, Rect window) {
  const WorkingSpace<W> space(image, mixing);
  const WorkingSource source(image, space, mixing.edge);
  const ImageSink sink(result, space, window);
  forEachTile(context, result.size, window, {kTileWidth, kTileHeight},
              [&] { return TileWarp<W>(image, toSource, space, source, sink); });
}

}  // namespace

void warpPixels(Context& context, const Image& image, const Matrix& toSource, const Mixing& mixing,
                const Image& result, Rect window) {
  if (const auto whole = asWhole(toSource, result.size)) {
    movePixels(context, image, *whole, mixing.edge, result, window);
  } else if (floatsSuffice(image.format, mixing)) {
    interpolatePixels<float>(context, image, toSource, mixing, result, window);
  } else {
    interpolatePixels<double>(context, image, toSource, mixing, result, window);
  }
}

}  // namespace texelkit
