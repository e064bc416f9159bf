// Cuts an image into tiles of whole blocks, and hands them to the session's threads.
#pragma once

#include "blocks/block_codec.h"

namespace texelkit {

// A piece of the image, with its last column and row repeated to fill whole blocks.
struct SourceTile {
  // The top left texel of a block. Rows are `stride` texels apart.
  template <class Texel>
  const Texel* block(int x, int y) const {
    return reinterpret_cast<const Texel*>(texels) + y * blockSize.height * stride + x * blockSize.width;
  }
  uint8_t* destination(int x, int y) const { return out + y * outRowBytes + x * blockBytes; }

  const uint8_t* texels;
  size_t stride;
  Size blockSize;
  Size blocks;
  // The part of the image that the tile covers, without the repeated texels.
  Rect area;
  uint8_t* out;
  size_t blockBytes;
  size_t outRowBytes;
};

// Tiles depend on the image's size alone, so an encoder may look at all of one. `side` is about how many
// texels a tile has each way: few enough to abort soon and to stay in the cache, enough to fill the lanes.
Buffer encodeTiles(Context& context, const BlockCodec& codec, const Image& image, PixelFormat texels,
                   FunctionRef<void(const SourceTile&)> encode, int side = 128);

}  // namespace texelkit
