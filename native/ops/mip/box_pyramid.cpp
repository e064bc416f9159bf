#include "ops/mip/box_pyramid.h"

#include "simd/mix.h"

namespace texelkit {
namespace {

// The two source rows at work stay in the first-level cache.
constexpr size_t kStripBytes = 4096;

template <class W>
class Pyramid {
 public:
  Pyramid(const RowSource& source, std::span<const RowSink<W>* const> sinks, int stripPixels)
      : source_(source),
        sinks_(sinks),
        channels_(static_cast<int>(source.pixelBytes() / sizeof(W))),
        stride_(paddedStride<W>(static_cast<size_t>(stripPixels) * channels_)),
        rows_(2 * (sinks.size() + 1) * stride_) {}

  // Makes row y of the last level, and the rows of the others above it, for source pixels from x on.
  void makeTile(int x, int pixels, int y) {
    const auto last = static_cast<int>(sinks_.size());
    makeRow(last, x, pixels, y);
    store(last, x, pixels, y);
  }

 private:
  W* row(int level, int y) const { return rows_.data() + (2 * level + y % 2) * stride_; }

  const W* makeRow(int level, int x, int pixels, int y) {
    if (level == 0) {
      source_.prefetch(x + pixels, y, pixels);
      return source_.view(x, y, pixels, row(0, y));
    }
    const W* upper = makeRow(level - 1, x, pixels, 2 * y);
    const W* lower = makeRow(level - 1, x, pixels, 2 * y + 1);
    kernelsFor<W>(mixKernels()).halve(upper, lower, row(level, y), pixels >> level, channels_);
    // Storing overwrites a row, so it waits until the row has been used.
    for (int i = 0; level > 1 && i < 2; ++i) store(level - 1, x, pixels, 2 * y + i);
    return row(level, y);
  }

  void store(int level, int x, int pixels, int y) const {
    sinks_[level - 1]->store(x >> level, y, pixels >> level, row(level, y));
  }

  const RowSource& source_;
  const std::span<const RowSink<W>* const> sinks_;
  const int channels_;
  const size_t stride_;
  const Scratch<W> rows_;
};

}  // namespace

template <class W>
void halveRepeatedly(Context& context, const RowSource& source, std::span<const RowSink<W>* const> sinks) {
  const int block = 1 << sinks.size();
  const int width = source.size().width;
  const int stripPixels = roundUp(static_cast<int>(kStripBytes / source.pixelBytes()), block);
  context.parallelRows(source.size().height / block,
                       static_cast<size_t>(width) * block * source.pixelBytes() / 4,
                       [&](int top, int bottom) {
                         Pyramid<W> pyramid(source, sinks, stripPixels);
                         for (int y = top; y < bottom; ++y) {
                           for (int x = 0; x < width; x += stripPixels)
                             pyramid.makeTile(x, std::min(stripPixels, width - x), y);
                         }
                       });
}

template void halveRepeatedly(Context&, const RowSource&, std::span<const RowSink<float>* const>);
template void halveRepeatedly(Context&, const RowSource&, std::span<const RowSink<double>* const>);

}  // namespace texelkit
