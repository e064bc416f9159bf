
#include "ops/filter/resampler.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

namespace texelkit {
namespace {

// More rows than this are combined in several goes.
constexpr int kMaxBatch = 64;
// Values in a strip's source row. A group of rows, transposed, then stays in the second-level cache.
constexpr size_t kStripValues = 4096;
constexpr int kBandRows = 64;
// Output values that go through the first-level cache at a time.
constexpr int kChunkValues = 256;
// Less work than this, in source values, is not worth a second thread.
constexpr uint64_t kParallelFrom = 1 << 17;

// Rounds weights so that their sum is exactly a power of two, the largest that fits. Returns its inverse.
double toFixedPoint(const double* weights, int count, int16_t* fixed) {
  double largest = 0;
  for (int t = 0; t < count; ++t) largest = std::max(largest, std::fabs(weights[t]));
  // 255 times the weights' magnitudes must fit 31 bits.
  double one = 1 << 22;
  while (largest * one > 32766) one /= 2;
  double exactSum = 0;
  long roundedSum = 0;
  for (int t = 0; t < count; ++t) {
    exactSum += weights[t] * one;
    fixed[t] = static_cast<int16_t>(std::lrint(exactSum) - roundedSum);
    roundedSum += fixed[t];
  }
  return 1 / one;
}

template <class W>
Scratch<W> narrowed(const ResizeWeights& axis) {
  Scratch<W> weights(axis.weights.size());
  std::transform(axis.weights.data(), axis.weights.data() + weights.size(), weights.data(),
                 [](double weight) { return static_cast<W>(weight); });
  return weights;
}

// An axis's weights in fixed point, each output's padded to an even count.
struct FixedWeights {
  explicit FixedWeights(const ResizeWeights& axis)
      : stride(roundUp(axis.maxTaps, 2)), weights(stride * axis.ranges.size()), scales(axis.ranges.size()) {
    for (int i = 0; i < std::ssize(scales); ++i) {
      scales[i] = static_cast<float>(toFixedPoint(axis.of(i), axis.ranges[i].count, &weights[i * stride]));
    }
  }

  size_t stride;
  std::vector<int16_t> weights;
  std::vector<float> scales;
};

// The vertical pass over one strip. It keeps the rows that it has loaded while the next outputs need them.
template <class W>
class VerticalPass {
 public:
  VerticalPass(const RowSource& source, int channels, const ResizeWeights& weights, const FixedWeights* fixed,
               int maxPixels)
      : source_(source),
        channels_(channels),
        weights_(weights),
        fixed_(fixed),
        slots_(std::bit_ceil(static_cast<size_t>(std::min(weights.maxTaps, kMaxBatch)))),
        slotBytes_(paddedStride<uint8_t>(maxPixels * source.pixelBytes())),
        scratch_(slots_.size() * slotBytes_) {}

  void beginStrip(TapRange columns) {
    columns_ = columns;
    std::fill(slots_.begin(), slots_.end(), Slot{});
  }

  void makeRow(int y, W* to) {
    const TapRange range = weights_.ranges[y];
    const size_t values = static_cast<size_t>(columns_.count) * channels_;

    // The rows that the next output adds. A tall kernel's would not stay in the cache.
    const TapRange next = weights_.ranges[std::min<size_t>(y + 1, weights_.ranges.size() - 1)];
    const int end = range.first + range.count;
    const int added = range.count > kMaxBatch ? 0 : next.first + next.count - end;
    const UpcomingRows upcoming = source_.upcoming({columns_.first, end, columns_.count, added}, channels_);
    for (int done = 0; done < range.count; done += kMaxBatch) {
      const int taps = std::min(kMaxBatch, range.count - done);
      if (!fixed_) {
        const W* rows[kMaxBatch];
        W weights[kMaxBatch];
        for (int t = 0; t < taps; ++t) {
          rows[t] = reinterpret_cast<const W*>(row(range.first + done + t));
          weights[t] = static_cast<W>(weights_.of(y)[done + t]);
        }
        kernelsFor<W>(resampleKernels()).combineRows(rows, weights, taps, to, values, done > 0, upcoming);
      } else if constexpr (std::is_same_v<W, float>) {
        const uint8_t* rows[kMaxBatch];
        for (int t = 0; t < taps; ++t) rows[t] = row(range.first + done + t);
        if (taps % 2 == 1) rows[taps] = rows[taps - 1];
        resampleKernels().combineByteRows(rows, &fixed_->weights[y * fixed_->stride + done], roundUp(taps, 2),
                                          fixed_->scales[y], to, values, done > 0, upcoming);
      }
    }
  }

 private:
  struct Slot {
    int y = 0;
    const uint8_t* pixels = nullptr;
  };

  const uint8_t* row(int y) {
    const size_t index = static_cast<size_t>(y) & (slots_.size() - 1);
    Slot& slot = slots_[index];
    if (!slot.pixels || slot.y != y) {
      slot = {y, source_.view(columns_.first, y, columns_.count, scratch_.data() + index * slotBytes_)};
    }
    return slot.pixels;
  }

  const RowSource& source_;
  const int channels_;
  const ResizeWeights& weights_;
  const FixedWeights* fixed_;  // if the source has bytes
  std::vector<Slot> slots_;
  const size_t slotBytes_;
  const Buffer scratch_;

  TapRange columns_{};
};

struct Strip {
  int begin;
  int end;
  TapRange columns;
};

std::vector<Strip> planStrips(const ResizeWeights& across, size_t pixelBytes) {
  const auto width = static_cast<int>(across.ranges.size());
  // Neighbouring strips both read a kernel's width of pixels, which must stay a small share.
  const auto stripPixels =
      std::max<int64_t>(kStripValues * sizeof(float) / pixelBytes, 8 * int64_t{across.maxTaps});
  const auto count = static_cast<int>(divideRoundingUp<int64_t>(across.sourceSize, stripPixels));
  const int step = divideRoundingUp(width, count);
  // Rows that reach beyond an edge are copied, and the others read in place, so wide images get thin edge
  // strips.
  int left = 0;
  int right = width;
  if (count > 1) {
    while (left < width && across.ranges[left].first < 0) ++left;
    while (right > left &&
           across.ranges[right - 1].first + across.ranges[right - 1].count > across.sourceSize)
      --right;
  }
  std::vector<Strip> strips;
  for (int x = 0, end = 0; x < width; x = end) {
    end = std::min(x + step, x < left ? left : x < right ? right : width);
    strips.push_back({x, end, across.span(x, end)});
  }
  return strips;
}

}  // namespace

template <class W>
void resample(Context& context, const RowSource& source, int channels, const ResizeWeights& across,
              const ResizeWeights& down, const RowSink<W>& sink) {
  const auto& kernels = kernelsFor<W>(resampleKernels());
  const Size size{static_cast<int>(across.ranges.size()), static_cast<int>(down.ranges.size())};
  const std::vector<Strip> strips = planStrips(across, channels * sizeof(W));
  const int maxPixels =
      std::ranges::max(strips, {}, [](const Strip& s) { return s.columns.count; }).columns.count;
  const size_t rowStride = paddedStride<W>(static_cast<size_t>(maxPixels) * channels);
  const Scratch<W> acrossWeights = narrowed<W>(across);
  std::optional<FixedWeights> fixed;
  if (source.pixelBytes() == static_cast<size_t>(channels)) fixed.emplace(down);
  const int chunkPixels = roundUp(kChunkValues / channels, 8);
  const size_t chunkStride = paddedStride<W>(static_cast<size_t>(chunkPixels) * channels);

  const bool small = std::max(source.size().pixels(), size.pixels()) * channels < kParallelFrom;
  // Tall kernels get shorter bands, so that a thumbnail has work for every thread.
  const int bandRows =
      small ? size.height : std::clamp(roundUp(size.height / 8, kGroupRows), kGroupRows, kBandRows);
  const size_t tiles = divideRoundingUp(size.height, bandRows) * strips.size();

  context.parallelWorkers(tiles, [&](TaskQueue& queue) {
    VerticalPass<W> vertical(source, channels, down, fixed ? &*fixed : nullptr, maxPixels);
    const Scratch<W> rows(kGroupRows * rowStride);
    const Scratch<W> transposed(kGroupRows * rowStride);
    const Scratch<W> combined(kGroupRows * chunkStride);
    const Scratch<W> results(kGroupRows * chunkStride);

    while (const auto tile = queue.next()) {
      const Strip& strip = strips[*tile % strips.size()];
      const int top = static_cast<int>(*tile / strips.size()) * bandRows;
      const int bottom = std::min(size.height, top + bandRows);
      vertical.beginStrip(strip.columns);
      for (int y = top; y < bottom; y += kGroupRows) {
        const int rowCount = std::min(kGroupRows, bottom - y);
        for (int r = 0; r < rowCount; ++r) {
          context.checkpoint();
          vertical.makeRow(y + r, rows.data() + r * rowStride);
        }
        kernels.transpose(rows.data(), rowStride, kGroupRows,
                          static_cast<size_t>(strip.columns.count) * channels, transposed.data(), kGroupRows);
        for (int x = strip.begin; x < strip.end; x += chunkPixels) {
          const int pixels = std::min(chunkPixels, strip.end - x);
          kernels.combineColumns(transposed.data(), strip.columns.first, channels, &across.ranges[x],
                                 &acrossWeights[x * across.stride], across.stride, pixels, combined.data());
          kernels.transpose(combined.data(), kGroupRows, static_cast<size_t>(pixels) * channels, kGroupRows,
                            results.data(), chunkStride);
          for (int r = 0; r < rowCount; ++r) {
            sink.prefetch(x + pixels, y + r, pixels);
            sink.store(x, y + r, pixels, results.data() + r * chunkStride);
          }
        }
      }
    }
  });
}

template void resample(Context&, const RowSource&, int, const ResizeWeights&, const ResizeWeights&,
                       const RowSink<float>&);
template void resample(Context&, const RowSource&, int, const ResizeWeights&, const ResizeWeights&,
                       const RowSink<double>&);

bool fitsFixedPoint(const ResizeWeights& weights) {
  // Each weight is off by at most one step, and a step is at most 2^-14.
  if (weights.maxTaps <= 12) return true;
  std::vector<int16_t> fixed(weights.maxTaps);
  for (int i = 0; i < std::ssize(weights.ranges); ++i) {
    const double scale = toFixedPoint(weights.of(i), weights.ranges[i].count, fixed.data());
    double error = 0;
    for (int t = 0; t < weights.ranges[i].count; ++t) error += std::fabs(fixed[t] * scale - weights.of(i)[t]);
    if (error * 255 / 2 > 0.1) return false;
  }
  return true;
}

}  // namespace texelkit
