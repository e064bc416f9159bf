#include "formats/gpu/compress.h"

#include <algorithm>
#include <cstring>

#include "blocks/bc/encode.h"
#include "formats/common/export_format.h"

namespace texelkit {
namespace {

// A task is a tile: small enough to abort soon and to stay in the cache, large enough to fill the lanes.
constexpr int kTileSide = 128;

// A tile's texels as 8-bit RGBA, with the image's last column and row repeated to fill whole blocks.
class Tile {
 public:
  Tile(const Image& image, const Target& target)
      : image_(image),
        convert_(image.format, {Layout::RGBA, target.pixels.type}),
        isSigned_(info(target.pixels.type).isSigned),
        texels_(size_t{kTileSide} * kTileSide) {}

  void load(int left, int top) {
    const int width = std::min(kTileSide, image_.width() - left);
    const int height = std::min(kTileSide, image_.height() - top);
    blocks_ = {(width + 3) / 4, (height + 3) / 4};
    for (int y = 0; y < 4 * blocks_.height; ++y) {
      uint32_t* row = &texels_[static_cast<size_t>(y) * kTileSide];
      convert_(image_.at(left, top + std::min(y, height - 1)), reinterpret_cast<uint8_t*>(row), width);
      std::fill_n(row + width, 4 * blocks_.width - width, row[width - 1]);
      for (int x = 0; isSigned_ && x < 4 * blocks_.width; ++x) row[x] ^= 0x80808080;
    }
  }

  // Blocks that are one value in the bits of `used` go to `solid`, so that they take up no lane.
  template <class Solid, class Varied>
  void encode(uint32_t used, uint8_t* out, size_t blockBytes, size_t rowBytes, Solid solid,
              Varied varied) const {
    bc::Batch batch;
    for (int y = 0; y < blocks_.height; ++y) {
      for (int x = 0; x < blocks_.width; ++x) {
        const uint32_t* block = &texels_[4 * (static_cast<size_t>(y) * kTileSide + x)];
        uint8_t* destination = out + y * rowBytes + x * blockBytes;
        uint32_t differences = 0;
        for (int i = 0; i < 16; ++i) {
          const uint32_t texel = block[i / 4 * kTileSide + i % 4];
          batch.texels[i][batch.count] = texel;
          differences |= texel ^ block[0];
        }
        if ((differences & used) == 0) {
          solid(block[0], destination);
          continue;
        }
        batch.destinations[batch.count++] = destination;
        if (batch.count < bc::Batch::kCapacity) continue;
        varied(batch);
        batch.count = 0;
      }
    }
    varied(batch);
  }

 private:
  const Image& image_;
  const ExportConverter convert_;
  const bool isSigned_;
  Scratch<uint32_t> texels_;
  Size blocks_;
};

struct TileEncoder {
  void encode(const Tile& tile, uint8_t* out) const {
    switch (target.packing) {
      case Packing::Bc1:
        return encodeColor(tile, target.pixels.hasAlpha() ? bc::ColorForm::CutOut : bc::ColorForm::Opaque,
                           out);
      case Packing::Bc3:
        encodeChannel(tile, 3, out);
        return encodeColor(tile, bc::ColorForm::FourColors, out + 8);
      case Packing::Bc4:
        return encodeChannel(tile, 0, out);
      case Packing::Bc5:
        encodeChannel(tile, 0, out);
        return encodeChannel(tile, 1, out + 8);
      default:
        return tile.encode(0xffffffff, out, blockBytes, rowBytes, bc::encodeSolidBc7,
                           [&](const bc::Batch& batch) { bc::bc7Encoder()(batch, effort); });
    }
  }

  void encodeColor(const Tile& tile, bc::ColorForm form, uint8_t* out) const {
    tile.encode(
        form == bc::ColorForm::CutOut ? 0x80ffffff : 0xffffff, out, blockBytes, rowBytes,
        [&](uint32_t texel, uint8_t* block) { bc::encodeSolidColor(texel, form, block); },
        [&](const bc::Batch& batch) { bc::colorEncoder()(batch, form, effort); });
  }

  void encodeChannel(const Tile& tile, int channel, uint8_t* out) const {
    const bc::ChannelForm form{channel, info(target.pixels.type).isSigned};
    tile.encode(
        0xffu << (8 * channel), out, blockBytes, rowBytes,
        [&](uint32_t texel, uint8_t* block) { bc::encodeSolidChannel(texel, form, block); },
        [&](const bc::Batch& batch) { bc::channelEncoder()(batch, form, effort); });
  }

  const Target& target;
  int effort;
  size_t blockBytes;
  size_t rowBytes;
};

}  // namespace

Buffer compressImage(Context& context, const Image& image, const Target& target, int effort) {
  const TexelFormat format = texelFormatNamed(target.name());
  const TileEncoder encoder{target, effort, static_cast<size_t>(format.blockBytes),
                            format.rowBytes(image.size)};
  Buffer blocks(format.surfaceBytes(image.size));
  const size_t across = (image.width() + kTileSide - 1) / kTileSide;
  const size_t down = (image.height() + kTileSide - 1) / kTileSide;
  context.parallelWorkers(across * down, [&](TaskQueue& queue) {
    Tile tile(image, target);
    while (const auto task = queue.next()) {
      const int left = static_cast<int>(*task % across) * kTileSide;
      const int top = static_cast<int>(*task / across) * kTileSide;
      tile.load(left, top);
      encoder.encode(tile, blocks.data() + top / 4 * encoder.rowBytes + left / 4 * encoder.blockBytes);
    }
  });
  return blocks;
}

}  // namespace texelkit
