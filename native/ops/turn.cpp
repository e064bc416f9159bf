#include "ops/turn.h"

#include "core/prefetch.h"
#include "ops/filter/tile_grid.h"
#include "ops/pixel_writer.h"
#include "simd/transpose.h"

namespace texelkit {

void transposeArea(Context& context, const Image& image, Rect area, Reversal reversal, const Image& result,
                   Rect target) {
  const size_t pixelBytes = image.format.pixelBytes();
  // Rows of several whole cache lines, in a tile that stays in the cache.
  const int side = pixelBytes == 1 ? 256 : pixelBytes <= 3 ? 128 : 64;
  const auto tileStride = static_cast<ptrdiff_t>(side * pixelBytes + kCacheLine);
  const ptrdiff_t stride = static_cast<ptrdiff_t>(image.rowBytes()) * (reversal.y ? -1 : 1);
  // Tiles are laid out as the source is, and counted in the order of the target.
  const TileGrid tiles(frameOf(area.size()), {side, side});
  const auto firstRowOf = [&](Rect tile) {
    return image.at(reversal.x ? area.right() - tile.right() : area.x + tile.x,
                    reversal.y ? area.bottom() - 1 - tile.y : area.y + tile.y);
  };
  context.parallelRanges(tiles.count(), pixelBytes * side * side, [&](size_t begin, size_t end) {
    const PixelWriter writer(result);
    const Scratch<uint8_t> turned(side * tileStride);
    for (size_t i = begin; i < end; ++i) {
      const Rect tile = tiles[i];
      transposeKernels().transpose(pixelBytes, firstRowOf(tile), stride, tile.size(), turned.data(),
                                   tileStride);
      const Rect next = tiles[std::min(i + 1, end - 1)];
      const uint8_t* const upcoming = firstRowOf(next);
      for (int row = 0; row < tile.width; ++row) {
        if (row < next.height) prefetch(upcoming + row * stride, next.width * pixelBytes);
        const size_t y = target.y + tile.x + (reversal.x ? tile.width - 1 - row : row);
        writer.copy(y * result.width() + target.x + tile.y, tile.height, &turned[row * tileStride]);
      }
    }
  });
}

}  // namespace texelkit
