#include "blocks/tiles.h"

#include <cstring>

#include "simd/pixel_converter.h"

namespace texelkit {

Buffer encodeTiles(Context& context, const BlockCodec& codec, const Image& image, PixelFormat texels,
                   FunctionRef<void(const SourceTile&)> encode, int side) {
  const Size blocks = codec.blocksOf(image.size);
  const auto blockBytes = static_cast<size_t>(codec.blockBytes);
  const size_t outRowBytes = blocks.width * blockBytes;
  Buffer out(outRowBytes * blocks.height);
  const Size tile{roundUp(side, codec.block.width), roundUp(side, codec.block.height)};
  const size_t across = divideRoundingUp(image.width(), tile.width);
  const size_t down = divideRoundingUp(image.height(), tile.height);
  const size_t texelBytes = texels.pixelBytes();
  const PixelConverter convert(image.format, texels);

  context.parallelWorkers(across * down, [&](TaskQueue& queue) {
    const Buffer loaded(tile.pixels() * texelBytes);
    while (const auto task = queue.next()) {
      const Rect area =
          image.frame().clip(static_cast<int64_t>(*task % across) * tile.width,
                             static_cast<int64_t>(*task / across) * tile.height, tile.width, tile.height);
      const Size count = codec.blocksOf(area.size());
      for (int y = 0; y < count.height * codec.block.height; ++y) {
        uint8_t* row = loaded.data() + static_cast<size_t>(y) * tile.width * texelBytes;
        convert(image.at(area.x, area.y + std::min(y, area.height - 1)), row, area.width);
        for (int x = area.width; x < count.width * codec.block.width; ++x) {
          std::memcpy(row + x * texelBytes, row + (area.width - 1) * texelBytes, texelBytes);
        }
      }
      uint8_t* first =
          out.data() + area.y / codec.block.height * outRowBytes + area.x / codec.block.width * blockBytes;
      encode({loaded.data(), static_cast<size_t>(tile.width), codec.block, count, area, first, blockBytes,
              outRowBytes});
    }
  });
  return out;
}

}  // namespace texelkit
