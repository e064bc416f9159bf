#include "ops/filter/thin_resampler.h"

#include <algorithm>
#include <cstring>

#include "ops/filter/resize_axis.h"
#include "ops/filter/tile_grid.h"

namespace texelkit {
namespace {

// Up to here, a table of weights is small in any case.
constexpr int kLongSide = 1 << 16;
// About this many pixels are at work at a time, in up to this many lines that share their weights.
constexpr int kTilePixels = 1 << 13;
constexpr int kMaxLines = 128;
// A longer sum is made of pieces, which keeps its rounding errors small.
constexpr int kMaxTaps = 2048;

// Gives an area's pixels, with no gap between its rows.
using LoadArea = FunctionRef<void(Rect, double*)>;

// In values, from one pixel to the next.
struct Strides {
  ptrdiff_t along;
  ptrdiff_t across;
};

template <int kValues>
void addWeighted(const double* from, ptrdiff_t step, const double* weights, int taps, double* to) {
  double sums[kValues] = {};
  for (int t = 0; t < taps; ++t) {
    for (int c = 0; c < kValues; ++c) sums[c] += weights[t] * from[t * step + c];
  }
  for (int c = 0; c < kValues; ++c) to[c] += sums[c];
}

void addWeighted(const double* from, ptrdiff_t step, const double* weights, int taps, double* to,
                 int values) {
  int c = 0;
  for (; c + 4 <= values; c += 4) addWeighted<4>(from + c, step, weights, taps, to + c);
  if (values - c == 3) addWeighted<3>(from + c, step, weights, taps, to + c);
  if (values - c == 2) addWeighted<2>(from + c, step, weights, taps, to + c);
  if (values - c == 1) addWeighted<1>(from + c, step, weights, taps, to + c);
}

// In four parts, none of which waits for another.
double sumOf(const double* values, int count) {
  double parts[4] = {};
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    for (int n = 0; n < 4; ++n) parts[n] += values[i + n];
  }
  for (; i < count; ++i) parts[0] += values[i];
  return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

ResizeAxis axisOf(const ThinResize& job, bool vertical) {
  const int from = vertical ? job.from.height : job.from.width;
  // A single pixel that goes on beyond its edges is all that any kernel sees.
  const bool flat = from == 1 && job.edge != EdgeFilter::Clamp;
  return {from, vertical ? job.to.height : job.to.width, flat ? ResizeFilter::Nearest : job.filter};
}

// One thread's means to resize along one axis.
class Pass {
 public:
  Pass(const Context& context, const ThinResize& job, bool vertical)
      : context_(context),
        job_(job),
        vertical_(vertical),
        axis_(axisOf(job, vertical)),
        channels_(static_cast<int>(job.outside.size() / sizeof(double))),
        loaded_(static_cast<size_t>(kTilePixels) * channels_),
        weights_(kMaxTaps) {}

  // The area has up to kTilePixels.
  void make(Rect area, LoadArea load, double* to) {
    if (axis_.changesNothing()) return load(area, to);
    area_ = vertical_ ? Rect{area.y, area.x, area.height, area.width} : area;
    ranges_.resize(area_.width);
    axis_.ranges(area_.x, area_.width, ranges_.data());
    totals_.assign(area_.width, 0);
    std::fill_n(to, area.size().pixels() * channels_, 0.0);

    const int end = ranges_.back().first + ranges_.back().count;
    const int longest = std::min(kMaxTaps, kTilePixels / area_.height);
    unfinished_ = 0;
    for (int position = ranges_[0].first; position < end;) {
      context_.checkpoint();
      const EdgeRun run = edgeRun(position, std::min(longest, end - position), axis_.sourceSize(), job_.edge);
      addRun(position, run, load, to);
      position += run.count;
    }
    normalize(to);
  }

 private:
  Strides stridesOf(int length) const {
    const ptrdiff_t pixel = channels_;
    return vertical_ ? Strides{pixel * area_.height, pixel} : Strides{pixel, pixel * length};
  }

  // Loads each pixel that the run stands for once, and returns how many there are in a line.
  int loadRun(EdgeRun run, LoadArea load) const {
    const int length = run.step == 0 ? 1 : run.count;
    const int first = run.step < 0 ? run.first + 1 - length : run.first;
    if (run.first != kOutside) {
      load(
          vertical_ ? Rect{area_.y, first, area_.height, length} : Rect{first, area_.y, length, area_.height},
          loaded_.data());
    }
    for (ptrdiff_t line = 0; run.first == kOutside && line < area_.height; ++line)
      std::memcpy(&loaded_[line * channels_], job_.outside.data(), job_.outside.size());
    return length;
  }

  // Adds the source pixels from `position` on to the outputs that take them.
  void addRun(int position, EdgeRun run, LoadArea load, double* to) {
    const int length = loadRun(run, load);
    const Strides in = stridesOf(length);
    const Strides out = stridesOf(area_.width);
    const ptrdiff_t step = run.step * in.along;
    const double* start = loaded_.data() + (run.step < 0 ? (length - 1) * in.along : 0);
    // The lines of a vertical pass lie side by side, and count as one.
    const int lines = vertical_ ? 1 : area_.height;
    const int values = vertical_ ? area_.height * channels_ : channels_;

    while (ranges_[unfinished_].first + ranges_[unfinished_].count <= position) ++unfinished_;
    for (int i = unfinished_; i < area_.width && ranges_[i].first < position + run.count; ++i) {
      const int first = std::max(position, ranges_[i].first);
      const int taps = std::min(position + run.count, ranges_[i].first + ranges_[i].count) - first;
      const double total = makeWeights(axis_.offset(area_.x + i, first), taps);
      totals_[i] += total;
      for (int line = 0; line < lines; ++line) {
        // A pixel that stands for the whole run takes all of its weight at once.
        addWeighted(start + (first - position) * step + line * in.across, step,
                    step == 0 ? &total : weights_.data(), step == 0 ? 1 : taps,
                    to + i * out.along + line * out.across, values);
      }
    }
  }

  // Returns their sum. With a whole ratio of sizes, they are the same as last time.
  double makeWeights(int64_t offset, int taps) {
    if (offset == made_.offset && taps == made_.taps) return made_.sum;
    axis_.weights(offset, taps, weights_.data());
    made_ = {offset, taps, sumOf(weights_.data(), taps)};
    return made_.sum;
  }

  void normalize(double* to) const {
    const Strides out = stridesOf(area_.width);
    for (int i = 0; i < area_.width; ++i) {
      const double factor = 1 / totals_[i];
      for (int line = 0; line < area_.height; ++line) {
        for (int c = 0; c < channels_; ++c) to[i * out.along + line * out.across + c] *= factor;
      }
    }
  }

  const Context& context_;
  const ThinResize& job_;
  const bool vertical_;
  const ResizeAxis axis_;
  const int channels_;
  const Scratch<double> loaded_;
  const Scratch<double> weights_;
  struct {
    int64_t offset;
    int taps;
    double sum;
  } made_{};

  Rect area_;  // with x along the axis
  std::vector<TapRange> ranges_;
  std::vector<double> totals_;
  int unfinished_ = 0;
};

void loadArea(LoadRun load, int width, size_t channels, Rect area, double* to) {
  const size_t first = static_cast<size_t>(area.y) * width + area.x;
  if (area.width == width) return load(first, area.size().pixels(), to);
  for (size_t row = 0; row < static_cast<size_t>(area.height); ++row)
    load(first + row * width, area.width, to + row * area.width * channels);
}

void storeArea(StoreRun store, int width, size_t channels, Rect area, double* values) {
  const size_t first = static_cast<size_t>(area.y) * width + area.x;
  if (area.width == width) return store(first, area.size().pixels(), values);
  // From the last row back, since storing one may overwrite the start of the next.
  for (size_t row = area.height; row-- > 0;)
    store(first + row * width, area.width, values + row * area.width * channels);
}

Size tileOf(Size size) {
  const int lines = std::min({size.width, size.height, kMaxLines});
  return size.width < size.height ? Size{lines, kTilePixels / lines} : Size{kTilePixels / lines, lines};
}

enum class Passes : uint8_t { First, Second, Both };

// Tile by tile. The second pass asks the first for the pixels that it needs.
void runPasses(Context& context, const ThinResize& job, bool downFirst, Passes passes, LoadRun load,
               StoreRun store) {
  const size_t channels = job.outside.size() / sizeof(double);
  const TileGrid tiles(frameOf(job.to), tileOf(job.to));
  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    Pass first(context, job, downFirst);
    Pass second(context, job, !downFirst);
    const Scratch<double> results(kTilePixels * channels);
    const auto source = [&](Rect area, double* to) { loadArea(load, job.from.width, channels, area, to); };
    const auto between = [&](Rect area, double* to) {
      return passes == Passes::Second ? source(area, to) : first.make(area, source, to);
    };
    while (const auto index = queue.next()) {
      const Rect tile = tiles[*index];
      passes == Passes::First ? between(tile, results.data()) : second.make(tile, between, results.data());
      storeArea(store, job.to.width, channels, tile, results.data());
    }
  });
}

}  // namespace

bool isThinResize(Size from, Size to) {
  const uint64_t pixels = from.pixels() + to.pixels();
  const uint64_t longest = std::max({from.width, from.height, to.width, to.height});
  const bool manyWeights = longest > kLongSide && 32 * longest > pixels;
  const bool wideKernel = from.width > kLongSide && from.width / to.width > 1024;
  const bool manyRows = Size{from.width, to.height}.pixels() > std::max<uint64_t>(32 * pixels, 1 << 22);
  return manyWeights || wideKernel || manyRows;
}

void resampleThin(Context& context, const ThinResize& job, LoadRun load, StoreRun store) {
  const Size afterDown{job.from.width, job.to.height};
  const Size afterAcross{job.to.width, job.from.height};
  const bool downFirst = afterDown.pixels() <= afterAcross.pixels();
  const Size between = downFirst ? afterDown : afterAcross;
  if (8 * between.pixels() > job.from.pixels() + job.to.pixels())
    return runPasses(context, job, downFirst, Passes::Both, load, store);

  // Many tiles may need the same pixels of the first pass. They are few, so all are kept.
  const size_t channels = job.outside.size() / sizeof(double);
  const Scratch<double> kept(between.pixels() * channels);
  {
    const Context::Stage stage(context, 0, 0.5);
    runPasses(context, {job.from, between, job.filter, job.edge, job.outside}, downFirst, Passes::First, load,
              [&](size_t first, size_t count, double* values) {
                std::copy_n(values, count * channels, &kept[first * channels]);
              });
  }
  const Context::Stage stage(context, 0.5, 1);
  runPasses(
      context, {between, job.to, job.filter, job.edge, job.outside}, downFirst, Passes::Second,
      [&](size_t first, size_t count, double* to) {
        std::copy_n(&kept[first * channels], count * channels, to);
      },
      store);
}

}  // namespace texelkit
