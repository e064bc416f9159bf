// What a GPU block format provides. It knows no container; blocks/table.h lists all of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/context.h"

namespace texelkit {

// Where a block's texels go.
struct Tile {
  uint8_t* at(int x, int y, size_t texelBytes) const { return topLeft + y * stride + x * texelBytes; }
  // Of a block that is four texels wide.
  uint8_t* texel(int index, size_t texelBytes) const { return at(index % 4, index / 4, texelBytes); }

  uint8_t* topLeft;
  size_t stride;
};

// Ranges are checked already. A codec has its own defaults, and ignores what it does not have.
struct BlockSettings {
  std::optional<int> effort;   // 0 to 10
  std::optional<int> quality;  // 1 to 100
  int rdo = 0;                 // 0 to 100
  bool srgb = false;           // the GPU will decode the blocks as sRGB
};

struct BlockCodec {
  // In the style of Vulkan and DXGI, such as "BC5_SNORM" or "ASTC_6x6_UNORM". An sRGB format is its UNORM
  // one.
  std::string name;
  // What users call it, such as "bc5". Several codecs may share it.
  std::string compression;
  Size block;
  int blockBytes;
  // What `decode` writes: R, RG, RGB or RGBA.
  PixelFormat texels;
  // The part of `texels` that the format holds, such as RGB of RGBA.
  Layout holds;

  // Writes all texels of one block. Every bit pattern gives a result.
  void (*decode)(const BlockCodec&, const uint8_t* block, Tile, bool srgb);
  // The blocks of an image of any size and format, row by row. It takes the values as a PixelConverter gives
  // them. Null if the format is only read.
  Buffer (*encode)(Context&, const BlockCodec&, const Image&, const BlockSettings&);

  Size blocksOf(Size size) const {
    return {divideRoundingUp(size.width, block.width), divideRoundingUp(size.height, block.height)};
  }
};

using BlockFamily = std::vector<BlockCodec>;

}  // namespace texelkit
