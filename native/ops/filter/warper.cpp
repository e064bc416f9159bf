#include "ops/filter/warper.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/pixel_copy.h"
#include "ops/filter/patch.h"
#include "ops/filter/split_position.h"
#include "ops/filter/working_space.h"
#include "ops/turn.h"
#include "simd/bilinear.h"

namespace texelkit {
namespace {

constexpr int kTileWidth = BilinearTaps<float>::kCapacity;
constexpr int kTileHeight = 32;
constexpr uint64_t kParallelFrom = 1 << 15;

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

// Whether the source's columns become rows, as in a quarter turn.
bool transposes(const WholeMatrix& m) {
  return m[0] == 0 && m[4] == 0 && std::abs(m[1]) == 1 && std::abs(m[3]) == 1;
}

void turnPixels(Context& context, const Image& image, const WholeMatrix& m, EdgeFilter edge,
                const Image& result, Rect window) {
  const Reversal reversal{m[1] < 0, m[3] < 0};
  // The part of the window that shows the image itself, and not what lies beyond its edges.
  const Rect inner =
      window.clip(reversal.y ? m[5] + 1 - image.height() : -m[5],
                  reversal.x ? m[2] + 1 - image.width() : -m[2], image.height(), image.width());
  if (inner.empty()) return movePixels(context, image, m, edge, result, window);
  const Rect area =
      image.frame().clip(m[2] + (reversal.x ? 1 - inner.bottom() : inner.y),
                         m[5] + (reversal.y ? 1 - inner.right() : inner.x), inner.height, inner.width);
  const double share =
      static_cast<double>(inner.size().pixels()) / static_cast<double>(window.size().pixels());
  {
    const Context::Stage stage(context, 0, share);
    transposeArea(context, image, area, reversal, result, inner);
  }
  const Context::Stage stage(context, share, 1);
  for (const Rect around : {Rect{window.x, window.y, window.width, inner.y - window.y},
                            Rect{window.x, inner.y, inner.x - window.x, inner.height},
                            Rect{inner.right(), inner.y, window.right() - inner.right(), inner.height},
                            Rect{window.x, inner.bottom(), window.width, window.bottom() - inner.bottom()}}) {
    if (!around.empty()) movePixels(context, image, m, edge, result, around);
  }
}

// Loads the part of the image that a tile needs, edges included, and samples from that without any branch.
template <class W>
class TileWarp {
 public:
  // With `bytes`, which are the same pixels as `source` has, patches stay 8-bit.
  TileWarp(const Image& image, const Matrix& toSource, const WorkingSpace<W>& space, const RowSource& source,
           const RowSource* bytes, const Image& result, Rect window)
      : matrix_(toSource),
        space_(space),
        source_(bytes ? *bytes : source),
        inBytes_(bytes != nullptr),
        result_(result),
        window_(window),
        sink_(result, space, window),
        find_(image, source.edge()),
        channels_(space.channels()),
        patch_(static_cast<size_t>(kMaxPatchPixels) * channels_),
        row_(static_cast<size_t>(kTileWidth) * channels_) {}

  void operator()(Rect tile) {
    const std::optional<Patch> patch = findPatch(matrix_, tile);
    for (int y = 0; patch && y < patch->height; ++y) {
      source_.copy(patch->x, patch->y + y, patch->width,
                   patchBytes() + y * patch->width * source_.pixelBytes());
    }
    const std::optional<Patch> next = findPatch(matrix_, {tile.right(), tile.y, tile.width, tile.height});
    const PatchMap map = patch ? mapToPatch(matrix_, tile, *patch, channels_) : PatchMap{};
    for (int row = 0, prefetched = 0; row < tile.height; ++row) {
      for (; next && prefetched * tile.height < (row + 1) * next->height; ++prefetched) {
        source_.prefetch(next->x, next->y + prefetched, next->width);
      }
      sink_.prefetch(tile.right(), tile.y + row, tile.width);
      if (!patch) {
        fetchNeighbours(tile, tile.y + row);
        interpolateRow(tile, row, 2 * channels_);
      } else if (inBytes_) {
        warpByteRow(tile, row, map);
      } else {
        kernelsFor<W>(bilinearKernels()).locate(map, row, tile.width, taps_);
        interpolateRow(tile, row, map.stride);
      }
    }
  }

 private:
  uint8_t* patchBytes() const { return reinterpret_cast<uint8_t*>(patch_.data()); }

  void interpolateRow(Rect tile, int row, int stride) {
    const bool careful = info(space_.format().type).isFloat;
    kernelsFor<W>(bilinearKernels())
        .interpolate(patch_.data(), stride, channels_, taps_, tile.width, careful, row_.data());
    sink_.store(tile.x, tile.y + row, tile.width, row_.data());
  }

  void warpByteRow(Rect tile, int row, const PatchMap& map) {
    const Rect part = window_.clip(tile.x, tile.y + row, tile.width, 1);
    if (part.empty()) return;
    // The kernel writes up to four bytes too many for three channels, and whole vectors in any case.
    if (part.width == kTileWidth && channels_ != 3) {
      return bilinearKernels().warpBytes(patchBytes(), map, row, tile.width, result_.at(part.x, part.y));
    }
    auto* pixels = reinterpret_cast<uint8_t*>(row_.data());
    bilinearKernels().warpBytes(patchBytes(), map, row, tile.width, pixels);
    std::memcpy(result_.at(part.x, part.y), pixels + (part.x - tile.x) * channels_, part.width * channels_);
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
  const bool inBytes_;
  const Image& result_;
  const Rect window_;
  const ImageSink<W> sink_;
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
  const StoredSource bytes(image, mixing.edge);
  const bool inBytes = mixesBytes(image.format, mixing);
  // Small pixels get taller tiles, which load fewer rows for each pixel.
  const int tileHeight = image.format.pixelBytes() <= 2 ? 2 * kTileHeight : kTileHeight;
  forEachTile(context, result.size, window, {kTileWidth, tileHeight}, [&] {
    return TileWarp<W>(image, toSource, space, source, inBytes ? &bytes : nullptr, result, window);
  });
}

}  // namespace

void warpPixels(Context& context, const Image& image, const Matrix& toSource, const Mixing& mixing,
                const Image& result, Rect window) {
  if (const auto whole = asWhole(toSource, result.size)) {
    (transposes(*whole) ? turnPixels : movePixels)(context, image, *whole, mixing.edge, result, window);
  } else if (floatsSuffice(image.format, mixing)) {
    interpolatePixels<float>(context, image, toSource, mixing, result, window);
  } else {
    interpolatePixels<double>(context, image, toSource, mixing, result, window);
  }
}

}  // namespace texelkit
