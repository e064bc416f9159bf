
#include "ops/filter/direct_blur.h"

#include <algorithm>
#include <cmath>

#include "ops/filter/tile_grid.h"
#include "ops/filter/working_space.h"
#include "simd/convolve.h"

namespace texelkit {
namespace {

// Each tap adds a rounding error, and they must stay below half a code together.
constexpr size_t kMaxFixedRadius = 20;
constexpr size_t kMaxFloatRadius = 64;
constexpr size_t kMaxFloatRadius8Bit = 1024;
// Weighted colour shows even the faintest tap, and the product of two must not vanish in a float.
constexpr double kLeastFloatWeight = 1e-14;

// The rows that the vertical pass is working on stay in the second-level cache. Shorter ones would fit the
// first, but memory delivers short pieces of rows so slowly that this loses.
size_t ringRowBytes(size_t rows) { return std::max<size_t>(512, (size_t{160} << 10) / rows); }

// The same kernel, no wider than twice the image: taps beyond that see pixels that nearer ones see too.
std::vector<double> folded(const std::vector<double>& weights, int size, EdgeFilter edge) {
  if (std::ssize(weights) <= size + 1) return weights;
  const bool periodic = edge == EdgeFilter::Repeat || edge == EdgeFilter::Mirror;
  std::vector<double> near(weights.begin(), weights.begin() + size + 1);
  for (size_t k = near.size(); k < weights.size(); ++k) {
    const size_t phase = periodic ? k % (2 * static_cast<size_t>(size)) : size;
    const size_t distance = std::min(phase, 2 * static_cast<size_t>(size) - phase);
    near[distance] += distance == 0 ? 2 * weights[k] : weights[k];
  }
  return near;
}

template <class W>
std::vector<W> narrowed(const std::vector<double>& weights) {
  std::vector<W> narrow(weights.size());
  if constexpr (std::is_same_v<W, Fixed>) {
    // Rounding the running sum keeps the total at 1.
    double exactSum = 0;
    long roundedSum = 0;
    for (size_t k = weights.size() - 1; k > 0; --k) {
      exactSum += weights[k] * 32768;
      narrow[k] = static_cast<Fixed>(std::lrint(exactSum) - roundedSum);
      roundedSum += narrow[k];
    }
    narrow[0] = static_cast<Fixed>(std::min(32767L, 32768 - 2 * roundedSum));
  } else {
    std::ranges::transform(weights, narrow.begin(), [](double weight) { return static_cast<W>(weight); });
  }
  return narrow;
}

struct Plan {
  std::vector<double> across;
  std::vector<double> down;
  Rect window;
  const Image& result;
};

template <class W>
void convolve(Context& context, const SymmetricKernelsOf<W>& kernels, const RowSource& source,
              const Plan& plan, const RowSink<W>& sink) {
  const std::vector<W> across = narrowed<W>(plan.across);
  const std::vector<W> down = narrowed<W>(plan.down);
  const int reachX = static_cast<int>(across.size()) - 1;
  const int reachY = static_cast<int>(down.size()) - 1;
  const auto channels = static_cast<int>(source.pixelBytes() / sizeof(W));
  const Rect window = plan.window;
  const StoredSource target(plan.result, source.edge());

  const int ringRows = 2 * reachY + kConvolvedRows;
  const auto widest = static_cast<int>(ringRowBytes(ringRows) / source.pixelBytes());
  // Whole steps of the kernels' unrolled loops.
  const int stripPixels = std::min(window.width, roundUp(widest, channels == 4 ? 32 : 64));
  // Neighbouring bands both blur a kernel's height of rows horizontally, which must stay a small share.
  const TileGrid tiles(window, {stripPixels, 64 + 32 * reachY});
  const size_t stride = paddedStride<W>(static_cast<size_t>(stripPixels) * channels);

  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    const Scratch<W> loaded((stripPixels + 2 * static_cast<size_t>(reachX)) * channels);
    const Scratch<W> ring(ringRows * stride);
    const Scratch<W> results(kConvolvedRows * stride);
    // Twice round the ring, so that any run of its rows is a run of this list.
    std::vector<W*> rows(2 * static_cast<size_t>(ringRows));
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = ring.data() + i % ringRows * stride;

    while (const auto index = queue.next()) {
      const Rect tile = tiles[*index];
      const size_t values = static_cast<size_t>(tile.width) * channels;
      for (int done = 0, filled = 0; done < tile.height; done += kConvolvedRows) {
        for (; filled < done + ringRows; ++filled) {
          context.checkpoint();
          const W* row =
              source.view(tile.x - reachX, tile.y - reachY + filled, tile.width + 2 * reachX, loaded.data());
          kernels.horizontal(
              row, channels, across.data(), reachX, rows[filled % ringRows], values,
              source.upcoming({tile.x, tile.y - reachY + filled + 2, tile.width, 1}, channels),
              target.upcoming({tile.x, tile.y - 2 * reachY + filled, tile.width, 1}, channels));
        }
        kernels.vertical(&rows[done % ringRows], down.data(), reachY, results.data(), stride, values);
        for (int r = 0; r < std::min(kConvolvedRows, tile.height - done); ++r) {
          sink.store(tile.x, tile.y + done + r, tile.width, results.data() + r * stride);
        }
      }
    }
  });
}

class FixedSource final : public RowSource {
 public:
  FixedSource(const Image& image, EdgeFilter edge)
      : RowSource(image, edge, outsideOf(image.format)), image_(image) {}

 private:
  static std::vector<uint8_t> outsideOf(PixelFormat format) {
    Fixed values[4];
    convolveKernels().widenBytes(encodeColor(format, kOutsideColor).data(), kFixedShift, values,
                                 format.channels());
    return {reinterpret_cast<uint8_t*>(values), reinterpret_cast<uint8_t*>(values + format.channels())};
  }

  void load(int x, int y, int count, uint8_t* to) const override {
    convolveKernels().widenBytes(image_.at(x, y), kFixedShift, reinterpret_cast<Fixed*>(to),
                                 count * image_.format.pixelBytes());
  }

  const Image& image_;
};

class FixedSink final : public RowSink<Fixed> {
 public:
  explicit FixedSink(const Image& image) : image_(image) {}

  void store(int x, int y, int count, Fixed* values) const override {
    convolveKernels().fixedToBytes(values, image_.at(x, y), count * image_.format.pixelBytes());
  }

 private:
  const Image& image_;
};

template <class W>
void convolveAs(Context& context, const Image& image, const Plan& plan, const Mixing& mixing) {
  const WorkingSpace<W> space(image, mixing);
  convolve<W>(context, kernelsFor<W>(convolveKernels()), WorkingSource(image, space, mixing.edge), plan,
              ImageSink(plan.result, space, plan.window));
}

}  // namespace

void blurDirectly(Context& context, const Image& image, const std::vector<double>& weights,
                  const Mixing& mixing, const Image& result) {
  const Plan plan{folded(weights, image.width(), mixing.edge), folded(weights, image.height(), mixing.edge),
                  image.region(), result};
  const size_t radius = std::max(plan.across.size(), plan.down.size()) - 1;
  const TypeInfo& type = info(image.format.type);
  const bool needsFaintTaps =
      !mixesPlainly(image.format, {.weighted = mixing.weighted}) && weights.back() < kLeastFloatWeight;
  if (mixesBytes(image.format, mixing) && radius <= kMaxFixedRadius) {
    convolve(context, convolveKernels().fixed, FixedSource(image, mixing.edge), plan, FixedSink(result));
  } else if (floatsSuffice(image.format, mixing) && !needsFaintTaps &&
             radius <= (type.bytes == 1 ? kMaxFloatRadius8Bit : kMaxFloatRadius)) {
    convolveAs<float>(context, image, plan, mixing);
  } else {
    convolveAs<double>(context, image, plan, mixing);
  }
}

}  // namespace texelkit
