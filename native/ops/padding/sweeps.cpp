#include "ops/padding/sweeps.h"

#include <algorithm>
#include <bit>

#include "core/edge_filter.h"
#include "core/pixel_copy.h"
#include "ops/edit.h"
#include "ops/filter/row_source.h"
#include "simd/transpose.h"

namespace texelkit {
namespace {

constexpr int kMinBandPixels = 1 << 16;
constexpr int kVectorBytes = 16;

struct Range {
  int size() const { return end - begin; }
  // In the order of a sweep.
  int at(int i, int step) const { return step > 0 ? begin + i : end - 1 - i; }

  int begin;
  int end;
};

Range rangeOfBits(uint64_t bits) { return {std::countr_zero(bits), 64 - std::countl_zero(bits)}; }

// Also where the image does not wrap: nothing beyond its edge is a source then.
int wrapped(int position, int size) { return resolveEdge(position, size, EdgeFilter::Repeat); }

void transpose(size_t pixelBytes, const uint8_t* from, size_t fromStride, Size size, uint8_t* to,
               size_t toStride) {
  for (int y = 0; y < size.height; ++y) prefetch(from + y * fromStride, size.width * pixelBytes);
  transposeKernels().transpose(pixelBytes, from, static_cast<ptrdiff_t>(fromStride), size, to,
                               static_cast<ptrdiff_t>(toStride));
}

// Fills a line from the one before it.
template <class W>
class LineFiller {
 public:
  LineFiller(const PaddingCanvas& canvas, const Side& side, int length)
      : canvas_(canvas), format_(canvas.image.format), side_(side), length_(length) {}

  void fillBlock(const uint8_t* before, const uint8_t* sources, int block, uint8_t* line) {
    const int start = block * kBlockPixels;
    uint64_t pixels = ringKernels().select(sources + start, length_ - start, side_.all());
    if (pixels == 0) return;
    const Range span = rangeOfBits(pixels);
    const int first = start + span.begin;
    const int count = span.size();
    const size_t pixelBytes = format_.pixelBytes();

    alignas(64) uint8_t stored[(kBlockPixels + 2) * kMaxPixelBytes];
    const bool inner = first > 0 && first + count < length_;
    if (!inner) {
      gatherPixels(pixelBytes, count + 2, stored, [&](size_t i) {
        return before + wrapped(first - 1 + static_cast<int>(i), length_) * pixelBytes;
      });
    }
    loadPlanes(format_, inner ? before + (first - 1) * pixelBytes : stored, count + 2, neighbours_);
    kernelsFor<W>(ringKernels()).mean(side_, sources + first, neighbours_, format_.channels(), count, means_);

    uint8_t* const to = line + first * pixelBytes;
    if (std::popcount(pixels) == count && canvas_.writtenBytes == pixelBytes)
      return storePlanes(format_, means_, count, to);
    storePlanes(format_, means_, count, stored);
    withPixelBytes(canvas_.writtenBytes, [&, from = canvas_.writtenFrom](auto bytes) {
      for (pixels >>= span.begin; pixels != 0; pixels &= pixels - 1) {
        const size_t at = std::countr_zero(pixels) * pixelBytes + from;
        std::memcpy(to + at, stored + at, bytes);
      }
    });
  }

 private:
  const PaddingCanvas& canvas_;
  const PixelFormat format_;
  const Side& side_;
  const int length_;
  Planes<W> neighbours_;
  Planes<W> means_;
};

template <class W>
class RowSweep {
 public:
  RowSweep(const Context& context, const RingMap& map, const PaddingCanvas& canvas, const Side& side)
      : context_(context),
        map_(map),
        image_(canvas.image),
        side_(side),
        filler_(canvas, side, image_.width()) {}

  void operator()(Range rows) {
    for (int i = 0; i < rows.size(); ++i) {
      context_.checkpoint();
      const int y = rows.at(i, side_.step);
      const uint8_t* before = image_.row(wrapped(y - side_.step, image_.height()));
      for (int block = 0; block < map_.blocksPerRow(); ++block) {
        if (map_.kinds(y)[block] & side_.kind)
          filler_.fillBlock(before, map_.sources(y), block, image_.row(y));
      }
    }
  }

 private:
  const Context& context_;
  const RingMap& map_;
  const Image& image_;
  const Side& side_;
  LineFiller<W> filler_;
};

// Turns a strip of columns into lines, where it has pixels to fill, and back.
template <class W>
class ColumnSweep {
 public:
  ColumnSweep(const Context& context, const RingMap& map, const PaddingCanvas& canvas, const Side& side)
      : context_(context),
        map_(map),
        image_(canvas.image),
        side_(side),
        filler_(canvas, side, image_.height()),
        pixels_(image_.size, image_.format.pixelBytes()),
        sources_(image_.size, 1) {}

  void operator()(Range columns) {
    const Range strips{columns.begin / kBlockPixels, divideRoundingUp(columns.end, kBlockPixels)};
    for (int i = 0; i < strips.size(); ++i) {
      context_.checkpoint();
      left_ = strips.at(i, side_.step) * kBlockPixels;
      const Range inStrip{std::max(0, columns.begin - left_), std::min(kBlockPixels, columns.end - left_)};
      findTiles(inStrip);
      if (!tiles_.empty()) sweepStrip(inStrip);
    }
  }

 private:
  // Columns count from the strip's left edge.
  struct Tile {
    Range columns;  // with pixels to fill
    Range held;     // as lines
    Range rows;
  };

  // A strip's columns, and one on each side.
  class Lines {
   public:
    Lines(Size size, size_t pixelBytes)
        : stride_(paddedStride<uint8_t>(size.height * pixelBytes)),
          bytes_(stride_ * (std::min(size.width, kBlockPixels) + 2)) {}

    uint8_t* operator[](int column) const { return &bytes_[(column + 1) * stride_]; }
    size_t stride() const { return stride_; }

   private:
    const size_t stride_;
    const Scratch<uint8_t> bytes_;
  };

  void findTiles(Range columns) {
    tiles_.clear();
    for (int top = 0; top < image_.height(); top += kBlockPixels) {
      const Range rows{top, std::min(top + kBlockPixels, image_.height())};
      uint64_t pixels = 0;
      for (int y = rows.begin; y < rows.end; ++y) {
        if (map_.kinds(y)[left_ / kBlockPixels] & side_.kind)
          pixels |= ringKernels().select(map_.sources(y) + left_, columns.end, side_.all());
      }
      pixels &= ~uint64_t{0} << columns.begin;
      if (pixels != 0) tiles_.push_back({rangeOfBits(pixels), widened(rangeOfBits(pixels), columns), rows});
    }
  }

  // Takes in the column before, and enough others for bytes to be turned as whole vectors, within `limits`.
  Range widened(Range columns, Range limits) const {
    const int count = std::min(std::max(columns.size() + 1, kVectorBytes), limits.size());
    const int begin = std::clamp(side_.step > 0 ? columns.begin - 1 : columns.end + 1 - count, limits.begin,
                                 limits.end - count);
    return {begin, begin + count};
  }

  void sweepStrip(Range columns) {
    for (const Tile& tile : tiles_) load(tile);
    for (int i = 0; i < columns.size(); ++i) {
      const int x = columns.at(i, side_.step);
      for (const Tile& tile : tiles_) {
        if (x >= tile.columns.begin && x < tile.columns.end)
          filler_.fillBlock(pixels_[x - side_.step], sources_[x], tile.rows.begin / kBlockPixels, pixels_[x]);
      }
    }
    for (const Tile& tile : tiles_) store(tile);
  }

  // With the neighbours that can be its sources.
  void load(const Tile& tile) const {
    const int x = left_ + tile.held.begin;
    const Size size{tile.held.size(), tile.rows.size()};
    const size_t pixelBytes = image_.format.pixelBytes();
    const auto loadPixels = [&](int column, int y, Size part) {
      transpose(pixelBytes, image_.at(wrapped(left_ + column, image_.width()), y), image_.rowBytes(), part,
                pixels_[column] + y * pixelBytes, pixels_.stride());
    };
    const int before = tile.columns.at(0, side_.step) - side_.step;
    for (const Range rows : {rowAt(tile.rows.begin - 1), tile.rows, rowAt(tile.rows.end)}) {
      loadPixels(tile.held.begin, rows.begin, {size.width, rows.size()});
      if (before < tile.held.begin || before >= tile.held.end)
        loadPixels(before, rows.begin, {1, rows.size()});
    }
    transpose(1, map_.sources(tile.rows.begin) + x, image_.width(), size,
              sources_[tile.held.begin] + tile.rows.begin, sources_.stride());
  }

  Range rowAt(int y) const { return {wrapped(y, image_.height()), wrapped(y, image_.height()) + 1}; }

  void store(const Tile& tile) const {
    const size_t pixelBytes = image_.format.pixelBytes();
    transpose(pixelBytes, pixels_[tile.held.begin] + tile.rows.begin * pixelBytes, pixels_.stride(),
              {tile.rows.size(), tile.held.size()}, image_.at(left_ + tile.held.begin, tile.rows.begin),
              image_.rowBytes());
  }

  const Context& context_;
  const RingMap& map_;
  const Image& image_;
  const Side& side_;
  LineFiller<W> filler_;
  const Lines pixels_;
  const Lines sources_;
  int left_ = 0;
  std::vector<Tile> tiles_;
};

// Threads take bands of lines. A band is first swept without the line before it, which gets its first lines
// wrong, as far as a chain of sources can reach. Once all bands are done, those lines are swept again.
template <class Sweep>
void sweepInBands(Context& context, const RingMap& map, const PaddingCanvas& canvas, const Side& side) {
  const int lines = side.vertical ? map.size().height : map.size().width;
  const int length = side.vertical ? map.size().width : map.size().height;
  // Round a wrapping image, a longer chain would have sources on other sides too.
  const int reach = map.wraps() ? std::min(map.rings(), lines / 2) : map.rings();
  const int bandLines =
      roundUp(std::max({reach + reach / 2 + 1, kMinBandPixels / length, lines / context.threads() / 2}),
              kBlockPixels);
  const int bands = std::max(1, lines / bandLines);

  for (const bool again : {false, true}) {
    const Context::Stage stage(context, again ? 0.8 : 0, again ? 1 : 0.8);
    context.parallelWorkers(bands, [&](TaskQueue& queue) {
      Sweep sweep(context, map, canvas, side);
      while (const auto index = queue.next()) {
        const int i = static_cast<int>(*index);
        const Range band{i * bandLines, i + 1 == bands ? lines : (i + 1) * bandLines};
        const bool entersFromEdge = side.step > 0 ? i == 0 : i + 1 == bands;
        if (!again) {
          sweep(side.step > 0 ? Range{band.begin + 1, band.end} : Range{band.begin, band.end - 1});
        } else if (map.wraps() || !entersFromEdge) {
          sweep(side.step > 0 ? Range{band.begin, band.begin + reach} : Range{band.end - reach, band.end});
        }
      }
    });
  }
}

template <class W>
void sweepAllSides(Context& context, const RingMap& map, const PaddingCanvas& canvas) {
  for (size_t i = 0; i < kSides.size(); ++i) {
    const Side& side = kSides[i];
    if (!map.sweeps(side)) continue;
    const Context::Stage stage(context, static_cast<double>(i) / 4, static_cast<double>(i + 1) / 4);
    (side.vertical ? sweepInBands<RowSweep<W>> : sweepInBands<ColumnSweep<W>>)(context, map, canvas, side);
  }
}

}  // namespace

void fillBySweeps(Context& context, const RingMap& map, const PaddingCanvas& canvas) {
  (canvas.sumsInFloats() ? sweepAllSides<float> : sweepAllSides<double>)(context, map, canvas);
}

}  // namespace texelkit
