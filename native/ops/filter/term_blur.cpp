#include "ops/filter/term_blur.h"

#include <algorithm>

#include "ops/filter/blur_terms.h"
#include "ops/filter/tile_grid.h"
#include "ops/filter/working_space.h"
#include "simd/resample.h"
#include "simd/terms.h"

namespace texelkit {
namespace {

// The rows of this many steps, each a strip wide, stay in the cache while every group of terms reads them.
constexpr int kSteps = 16;
constexpr int kStripValues = 512;
constexpr int kStoredPixels = 64;
// A tile is held whole between the passes. Above this size it gets fewer rows, at the price of more passes
// over the rows that they share.
constexpr size_t kTileBytes = size_t{48} << 20;
constexpr int kMaxCuts = 8;
// Beyond these, floats lose a code in their sums, or the kernel's tails altogether.
constexpr int kMaxFloatRadius = 4096;
constexpr double kMaxFloatSigmas = 6;

// Blurs one band of lines of values.
template <class W>
class BandBlur {
 public:
  BandBlur(const Context& context, const BlurTerms<W>& terms, size_t maxValues)
      : context_(context),
        terms_(terms),
        groupSums_(roundUp(maxValues, kTermLanes) * terms.groupTerms),
        sums_(groupSums_ * terms.groups) {}

  // `input(position, slot)` gives a line, which must last until the same slot is asked for again.
  template <class Input>
  void operator()(int start, size_t values, const Input& input, W* to, size_t toStride) const {
    for (const TermLeg<W>* leg : {&terms_.coreAt(start), &terms_.backward, &terms_.forward}) {
      if (leg != &terms_.backward) std::fill_n(sums_.data(), sums_.size(), W{0});
      const auto length = static_cast<int>(leg->inputs.size());
      for (int done = 0; done < length; done += kSteps) {
        context_.checkpoint();
        const int steps = std::min(kSteps, length - done);
        const W* inputs[kSteps];
        W* outputs[kSteps];
        for (int s = 0; s < steps; ++s) {
          inputs[s] = input(start + leg->inputs[done + s], s);
          outputs[s] = to + (leg->firstOutput + (done + s) * leg->outputStep) * toStride;
          if (leg == &terms_.backward) std::fill_n(outputs[s], values, W{0});
        }
        advance(*leg, done, {terms_.groupTerms, steps, inputs, nullptr, outputs, nullptr}, values);
      }
    }
  }

 private:
  void advance(const TermLeg<W>& leg, int done, TermSteps<W> run, size_t values) const {
    for (int group = 0; group < terms_.groups; ++group) {
      const size_t at = (group * leg.inputs.size() + done) * run.terms;
      run.gather = &leg.gather[at];
      run.spread = leg.spread.empty() ? nullptr : &leg.spread[at];
      kernelsFor<W>(termKernels()).advance(run, &sums_[group * groupSums_], values);
    }
  }

  const Context& context_;
  const BlurTerms<W>& terms_;
  const size_t groupSums_;
  const Scratch<W> sums_;
};

// Tiles are one band high and some bands wide.
struct Tiling {
  Tiling(Size size, int radius, size_t pixelBytes) {
    const int taps = 2 * radius + 1;
    const auto evenly = [](int side, int longest) {
      return divideRoundingUp(side, divideRoundingUp(side, longest));
    };
    band.width = evenly(size.width, taps);
    // Neighbouring tiles both blur a kernel's width of columns, which should stay a small share.
    tileWidth = band.width * std::clamp((1 << 16) / taps, 1, std::max(8, 1024 / taps));
    maxColumns = std::min(tileWidth + 2 * radius, size.width + 1);
    const int tallest = std::min(taps, size.height);
    const auto fitting = static_cast<int>(kTileBytes / pixelBytes / maxColumns);
    band.height = evenly(size.height, std::clamp(fitting, divideRoundingUp(tallest, kMaxCuts), tallest));
  }

  Size band;
  int tileWidth;
  int maxColumns;
};

template <class W>
class TileBlur {
 public:
  TileBlur(const Context& context, const RowSource& source, int radius, const Tiling& tiling,
           const BlurTerms<W>& across, const BlurTerms<W>& down, const RowSink<W>& sink)
      : source_(source),
        sink_(sink),
        radius_(radius),
        tiling_(tiling),
        channels_(source.pixelBytes() / sizeof(W)),
        // Whole vectors of the widest kind.
        groupRows_(kGroupRows * source.pixelBytes() % 64 == 0 ? kGroupRows : 2 * kGroupRows),
        stripPixels_(roundUp<int>(kStripValues / static_cast<int>(channels_), kTermLanes)),
        stripStride_(paddedStride<W>(stripPixels_ * channels_)),
        rowStride_(paddedStride<W>(tiling.maxColumns * channels_)),
        down_(context, down, stripPixels_ * channels_),
        across_(context, across, channels_ * groupRows_),
        loaded_(kSteps * stripStride_),
        rows_(roundUp(tiling.band.height, groupRows_) * rowStride_),
        transposed_(rowStride_ * groupRows_),
        blurred_(paddedStride<W>(tiling.band.width * channels_) * groupRows_) {
    // The last group's spare rows are blurred too, and stray bits could be slow numbers.
    std::fill(rows_.data() + tiling.band.height * rowStride_, rows_.data() + rows_.size(), W{0});
  }

  void operator()(Rect tile) {
    // If the kernel reaches more columns than there are, each is done once, with the outside at -1.
    const int reached = roundUp(tile.width, tiling_.band.width) + 2 * radius_;
    folds_ = reached > source_.size().width + 1;
    firstColumn_ = folds_ ? kOutside : tile.x - radius_;
    const int columns = folds_ ? source_.size().width + 1 : reached;
    for (int x = 0; x < columns; x += stripPixels_) blurDown(x, std::min(stripPixels_, columns - x), tile.y);
    for (int y = 0; y < tile.height; y += groupRows_) {
      kernelsFor<W>(resampleKernels())
          .transpose(&rows_[y * rowStride_], rowStride_, groupRows_, columns * channels_, transposed_.data(),
                     groupRows_);
      for (int x = tile.x; x < tile.right(); x += tiling_.band.width)
        blurAcross(tile.clip(x, tile.y + y, tiling_.band.width, groupRows_));
    }
  }

 private:
  void blurDown(int column, int pixels, int top) const {
    const int x = firstColumn_ + column;
    const auto row = [&](int y, int slot) {
      source_.prefetch(x + pixels, y, pixels);
      return source_.view(x, y, pixels, &loaded_[slot * stripStride_]);
    };
    down_(top, pixels * channels_, row, &rows_[column * channels_], rowStride_);
  }

  void blurAcross(Rect area) const {
    const size_t values = channels_ * groupRows_;
    const auto column = [&](int x, int) {
      const int held = folds_ ? resolveEdge(x, source_.size().width, source_.edge()) : x;
      return &transposed_[(held - firstColumn_) * values];
    };
    across_(area.x, values, column, blurred_.data(), values);
    for (int x = 0; x < area.width; x += kStoredPixels) {
      const int pixels = std::min(kStoredPixels, area.width - x);
      kernelsFor<W>(resampleKernels())
          .transpose(&blurred_[x * values], groupRows_, pixels * channels_, groupRows_, loaded_.data(),
                     stripStride_);
      for (int r = 0; r < area.height; ++r) {
        sink_.prefetch(area.x + x + pixels, area.y + r, pixels);
        sink_.store(area.x + x, area.y + r, pixels, &loaded_[r * stripStride_]);
      }
    }
  }

  const RowSource& source_;
  const RowSink<W>& sink_;
  const int radius_;
  const Tiling& tiling_;
  const size_t channels_;
  const int groupRows_;
  const int stripPixels_;
  const size_t stripStride_;
  const size_t rowStride_;
  const BandBlur<W> down_;
  const BandBlur<W> across_;

  const Scratch<W> loaded_;  // also holds results on their way out
  const Scratch<W> rows_;    // the tile after the vertical pass
  const Scratch<W> transposed_;
  const Scratch<W> blurred_;
  bool folds_ = false;
  int firstColumn_ = 0;

  static_assert(kSteps >= 2 * kGroupRows && kStripValues >= 8 * kStoredPixels);
};

template <class W>
void blurAs(Context& context, const Image& image, const BlurKernel& kernel, const Mixing& mixing,
            const Image& result) {
  const WorkingSpace<W> space(image, mixing);
  const WorkingSource source(image, space, mixing.edge);
  const ImageSink sink(result, space, image.region());
  const Tiling tiling(image.size, kernel.radius, source.pixelBytes());
  const BlurTerms<W> across(kernel, image.width(), tiling.band.width, mixing.edge);
  const BlurTerms<W> down(kernel, image.height(), tiling.band.height, mixing.edge);
  // A result depends on its place in a band, so the tiles depend on neither the region nor the threads.
  const TileGrid tiles(image.frame(), {tiling.tileWidth, tiling.band.height});
  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    TileBlur<W> blur(context, source, kernel.radius, tiling, across, down, sink);
    while (const auto index = queue.next()) {
      if (!tiles[*index].clip(image.region()).empty()) blur(tiles[*index]);
    }
  });
}

}  // namespace

void blurByTerms(Context& context, const Image& image, const BlurKernel& kernel, const Mixing& mixing,
                 const Image& result) {
  const TypeInfo& type = info(image.format.type);
  const bool inFloats = kernel.filter == BlurFilter::Gaussian && floatsSuffice(image.format, mixing) &&
                        (type.bytes == 1 || type.isFloat) &&
                        kernel.radius <= std::min<double>(kMaxFloatRadius, kMaxFloatSigmas * kernel.sigma);
  (inFloats ? blurAs<float> : blurAs<double>)(context, image, kernel, mixing, result);
}

}  // namespace texelkit
