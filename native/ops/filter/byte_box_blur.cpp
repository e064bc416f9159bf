#include "ops/filter/byte_box_blur.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "ops/filter/row_source.h"
#include "ops/filter/tile_grid.h"
#include "simd/convolve.h"

namespace texelkit {
namespace {

constexpr int kStripValues = 2048;

// Sums the rows of a strip across in two steps, first short blocks and then whole blocks, so that a box of
// n taps takes about 2 * sqrt(n) additions.
class RowSummer {
 public:
  RowSummer(const RowSource& source, int radius, int maxPixels)
      : source_(source),
        radius_(radius),
        taps_(2 * radius + 1),
        block_(static_cast<int>(std::sqrt(taps_))),
        bytes_((maxPixels + taps_) * source.pixelBytes()),
        values_(bytes_.size() + 64),
        blocks_(bytes_.size() + 64) {}

  void sum(int x, int y, int pixels, int16_t* to, UpcomingRows toWrite) const {
    const ConvolveKernels& kernels = convolveKernels();
    const size_t channels = source_.pixelBytes();
    const int reached = pixels + 2 * radius_;
    const UpcomingRows toRead = source_.upcoming({x, y + 2, pixels, 1}, static_cast<int>(channels));
    kernels.widenBytes(source_.view(x - radius_, y, reached, bytes_.data()), 0, values_.data(),
                       reached * channels);
    if (block_ == 1)
      return kernels.sumRuns(values_.data(), channels, taps_, to, pixels * channels, false, toRead);
    kernels.sumRuns(values_.data(), channels, block_, blocks_.data(), (reached - block_ + 1) * channels,
                    false, toRead);
    kernels.sumRuns(blocks_.data(), block_ * channels, taps_ / block_, to, pixels * channels, false, toWrite);
    if (const int rest = taps_ % block_; rest > 0) {
      kernels.sumRuns(values_.data() + (taps_ - rest) * channels, channels, rest, to, pixels * channels, true,
                      {});
    }
  }

 private:
  const RowSource& source_;
  const int radius_;
  const int taps_;
  const int block_;
  const Scratch<uint8_t> bytes_;
  const Scratch<int16_t> values_;
  const Scratch<int16_t> blocks_;
};

}  // namespace

void blurBytesWithBox(Context& context, const Image& image, int radius, EdgeFilter edge,
                      const Image& result) {
  const StoredSource source(image, edge);
  const StoredSource target(result, edge);
  const int channels = image.format.channels();
  const int taps = 2 * radius + 1;
  // The area is odd, so no mean is a tie, and none is near enough to one for a float to round it wrongly.
  const float scale = 1.0f / static_cast<float>(taps * taps);
  const TileGrid tiles(image.region(), {kStripValues / channels, 64 + 32 * radius});
  const size_t stride = paddedStride<int16_t>(kStripValues);

  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    const RowSummer across(source, radius, kStripValues / channels);
    const Scratch<int16_t> ring((taps + 1) * stride);
    const Scratch<int32_t> sums(stride);
    const Scratch<uint8_t> means(stride);
    const auto ringRow = [&](int i) { return ring.data() + i % (taps + 1) * stride; };
    while (const auto index = queue.next()) {
      const Rect tile = tiles[*index];
      const size_t values = static_cast<size_t>(tile.width) * channels;
      std::fill_n(sums.data(), stride, 0);
      for (int i = 0; i < tile.height + 2 * radius; ++i) {
        const int y = tile.y + i - 2 * radius;

        across.sum(tile.x, y + radius, tile.width, ringRow(i),
                   target.upcoming({tile.x, y + 1, tile.width, 1}, channels));
        // Until the box is full, nothing leaves it.
        if (i < taps) std::fill_n(ringRow(i + 1), values, 0);
        convolveKernels().slideBox(ringRow(i), ringRow(i + 1), sums.data(), scale, means.data(), values);
        if (y >= tile.y) std::memcpy(result.at(tile.x, y), means.data(), values);
      }
    }
  });
}

}  // namespace texelkit
