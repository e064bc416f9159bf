#include "ops/filter/sliding_blur.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "ops/filter/working_space.h"
#include "simd/resample.h"

namespace texelkit {
namespace {

// Floats keep a running sum of this many 8-bit codes accurate.
constexpr int kMaxFloatRadius = 2048;
// Values of each row that go through the first-level cache at a time.
constexpr int kChunkValues = 256;

template <class W>
class TileBlur {
 public:
  // The source has pixels of W, or for float perhaps of unsigned bytes.
  TileBlur(Context& context, const RowSource& source, int channels, int radius, const CosineSeries& series,
           int tileWidth, const RowSink<W>& sink)
      : context_(context),
        source_(source),
        sink_(sink),
        radius_(radius),
        down_(series),
        across_(series),
        channels_(channels),
        chunkPixels_(roundUp(kChunkValues / static_cast<int>(channels_), 8)),
        chunkStride_(paddedStride<W>(chunkPixels_ * channels_)),
        maxValues_(roundUp<size_t>(std::min(tileWidth + 2 * radius, source.size().width + 1), chunkPixels_) *
                   channels_),
        columnStates_(maxValues_ * series.stateValues()),
        rowStates_(channels_ * kGroupRows * series.stateValues()),
        transposed_((maxValues_ + channels_) * kGroupRows),
        chunk_(kGroupRows * chunkStride_),
        results_(kGroupRows * chunkStride_),
        entering_(chunkStride_),
        leaving_(chunkStride_),
        zeros_(chunkStride_) {
    std::fill_n(zeros_.data(), zeros_.size(), W{0});
    if (series.harmonics == 0) {
      // Sums of whole codes stay exact if they are scaled only at the end.
      down_.constant = 1;
      across_.constant = series.constant * series.constant;
    }
    std::fill_n(transposed_.data() + maxValues_ * kGroupRows, channels_ * kGroupRows, W{0});
  }

  // Returns whether all values were finite.
  bool blur(Rect tile) {
    planColumns(tile);
    const size_t states = roundUp<size_t>(columnCount_ * channels_, 8) * down_.stateValues();
    std::fill_n(columnStates_.data(), states, W{0});

    // The window starts empty, above the tile, and fills as it moves down.
    const int warmUp = roundUp(2 * radius_, kGroupRows);
    for (int y = tile.y - warmUp; y < tile.bottom(); y += kGroupRows) {
      context_.checkpoint();
      slideDown(y, tile.y - radius_, y >= tile.y);
      if (y >= tile.y) slideAcross(tile, y);
    }
    return std::all_of(columnStates_.data(), columnStates_.data() + states,
                       [](W sum) { return std::isfinite(sum); });
  }

 private:
  // Chooses the columns to blur vertically, and lists where each step across finds its pixel among them.
  void planColumns(Rect tile) {
    const int width = source_.size().width;
    const int reached = tile.width + 2 * radius_;
    // If the kernel reaches more columns than there are, each is done once, with the outside at -1.
    const bool folds = reached > width + 1;
    firstColumn_ = folds ? kOutside : tile.x - radius_;
    columnCount_ = folds ? width + 1 : reached;
    // Until the window is full, what leaves it is the zero pixel at the end.
    offsets_.assign(2 * radius_ + 1, maxValues_ * kGroupRows);
    for (int i = 0; i < reached; ++i) {
      const int column = folds ? resolveEdge(tile.x - radius_ + i, width, source_.edge()) - firstColumn_ : i;
      offsets_.push_back(column * channels_ * kGroupRows);
    }
  }

  void subtract(const W* a, const W* b, W* to, size_t count) const {
    if constexpr (std::is_same_v<W, float>) {
      if (source_.pixelBytes() == channels_) {
        return convolveKernels().subtractBytes(reinterpret_cast<const uint8_t*>(a),
                                               reinterpret_cast<const uint8_t*>(b), to, count);
      }
    }
    kernelsFor<W>(convolveKernels()).subtract(a, b, to, count);
  }

  // Moves the window over the group of rows at y. Rows above `firstRow` count as zeros.
  void slideDown(int y, int firstRow, bool keep) {
    const auto& kernels = kernelsFor<W>(convolveKernels());
    for (int x = 0; x < columnCount_; x += chunkPixels_) {
      const int pixels = std::min(chunkPixels_, columnCount_ - x);
      const size_t values = pixels * channels_;
      const size_t columns = roundUp<size_t>(values, 8);
      for (int r = 0; r < kGroupRows; ++r) {
        W* change = chunk_.data() + r * chunkStride_;
        const auto row = [&](int at, W* scratch) {
          return at < firstRow ? zeros_.data() : source_.view(firstColumn_ + x, at, pixels, scratch);
        };
        subtract(row(y + r + radius_, entering_.data()), row(y + r - radius_ - 1, leaving_.data()), change,
                 values);
        std::fill(change + values, change + columns, W{0});
      }
      const auto nextChunk = [&](int top) {
        return source_.upcoming({firstColumn_ + x + pixels, top, pixels, kGroupRows},
                                static_cast<int>(channels_));
      };
      const std::array upcoming{nextChunk(y + radius_), nextChunk(y - radius_ - 1)};
      kernels.slide(down_, columnStates_.data() + x * channels_ * down_.stateValues(), chunk_.data(),
                    chunkStride_, kGroupRows, columns, upcoming);
      if (!keep) continue;
      kernelsFor<W>(resampleKernels())
          .transpose(chunk_.data(), chunkStride_, kGroupRows, columns,
                     transposed_.data() + x * channels_ * kGroupRows, kGroupRows);
    }
  }

  void slideAcross(Rect tile, int y) {
    const auto& kernels = kernelsFor<W>(convolveKernels());
    const size_t columns = channels_ * kGroupRows;
    const int taps = 2 * radius_ + 1;
    const auto advance = [&](int step, int pixels) {
      kernels.subtractRows(transposed_.data(), &offsets_[taps + step], &offsets_[step], pixels, columns,
                           chunk_.data());
      kernels.slide(across_, rowStates_.data(), chunk_.data(), columns, pixels, columns, {});
    };
    std::fill_n(rowStates_.data(), rowStates_.size(), W{0});
    for (int step = 0; step < taps - 1; step += chunkPixels_)
      advance(step, std::min(chunkPixels_, taps - 1 - step));
    for (int x = 0; x < tile.width; x += chunkPixels_) {
      const int pixels = std::min(chunkPixels_, tile.width - x);
      advance(taps - 1 + x, pixels);
      kernelsFor<W>(resampleKernels())
          .transpose(chunk_.data(), kGroupRows, pixels * channels_, kGroupRows, results_.data(),
                     chunkStride_);
      for (int r = 0; r < std::min(kGroupRows, tile.bottom() - y); ++r) {
        sink_.prefetch(tile.x + x + pixels, y + r, pixels);
        sink_.store(tile.x + x, y + r, pixels, results_.data() + r * chunkStride_);
      }
    }
  }

  Context& context_;
  const RowSource& source_;
  const RowSink<W>& sink_;
  const int radius_;
  CosineSeries down_;
  CosineSeries across_;
  const size_t channels_;
  const int chunkPixels_;
  const size_t chunkStride_;
  const size_t maxValues_;

  const Scratch<W> columnStates_;
  const Scratch<W> rowStates_;
  const Scratch<W> transposed_;  // a group of rows after the vertical pass, then a pixel of zeros
  const Scratch<W> chunk_;
  const Scratch<W> results_;
  const Scratch<W> entering_;
  const Scratch<W> leaving_;
  const Scratch<W> zeros_;
  int firstColumn_ = 0;
  int columnCount_ = 0;
  std::vector<size_t> offsets_;
};

// The side of a tile: at least `shortest`, and such that the tiles come out even.
int tileSide(int imageSide, int shortest) {
  return roundUp(divideRoundingUp(imageSide, std::max(1, imageSide / shortest)), kGroupRows);
}

template <class W>
bool slideAs(Context& context, const Image& image, int radius, const CosineSeries& series,
             const Mixing& mixing, const Image& result) {
  const WorkingSpace<W> space(image, mixing);
  const WorkingSource working(image, space, mixing.edge);
  const StoredSource bytes(image, mixing.edge);
  const bool inBytes = std::is_same_v<W, float> && mixesBytes(image.format, mixing);
  const RowSource& source = inBytes ? static_cast<const RowSource&>(bytes) : working;
  const ImageSink sink(result, space, image.region());

  // Rounding depends on where a sum starts, so the tiles depend on neither the region nor the threads.
  // Each pays for filling its window, which must stay a small share.
  const int tileWidth =
      tileSide(image.width(), std::max(8192 / static_cast<int>(working.pixelBytes()), 16 * radius));
  const int tileHeight = tileSide(image.height(), std::max(4 * radius, std::clamp(32 * radius, 256, 1024)));
  std::vector<Rect> tiles;
  for (int y = 0; y < image.height(); y += tileHeight) {
    for (int x = 0; x < image.width(); x += tileWidth) {
      const Rect tile = image.frame().clip(x, y, tileWidth, tileHeight);
      if (!tile.clip(image.region()).empty()) tiles.push_back(tile);
    }
  }

  std::atomic<bool> finite = true;
  context.parallelWorkers(tiles.size(), [&](TaskQueue& queue) {
    TileBlur<W> blur(context, source, space.channels(), radius, series, tileWidth, sink);
    while (const auto index = queue.next()) {
      if (finite && !blur.blur(tiles[*index])) finite = false;
    }
  });
  return finite;
}

}  // namespace

bool blurBySliding(Context& context, const Image& image, int radius, const CosineSeries& series,
                   const Mixing& mixing, const Image& result) {
  // A running sum keeps the rounding errors of all that has passed through it.
  const TypeInfo& type = info(image.format.type);
  const bool inFloats =
      type.bytes == 1 && radius <= kMaxFloatRadius && !mixing.weighted && (type.isNormalized || !mixing.srgb);
  return (inFloats ? slideAs<float> : slideAs<double>)(context, image, radius, series, mixing, result);
}

}  // namespace texelkit
