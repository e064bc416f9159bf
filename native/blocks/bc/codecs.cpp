// The rows of BC1 to BC7.
#include "blocks/bc/decode.h"
#include "blocks/bc/encode.h"
#include "blocks/table.h"
#include "blocks/tiles.h"

namespace texelkit {
namespace {

using enum ComponentType;

constexpr int kDefaultEffort = 5;

// Writes one half or the whole of each block of a tile.
struct TileEncoder {
  // Blocks that are one value in the bits of `used` go to `solid`, so that they take up no lane.
  template <class Solid, class Varied>
  void encode(uint32_t used, size_t offset, Solid solid, Varied varied) const {
    const uint32_t flip = isSigned ? 0x80808080 : 0;
    bc::Batch batch;
    for (int y = 0; y < tile.blocks.height; ++y) {
      for (int x = 0; x < tile.blocks.width; ++x) {
        const auto* block = tile.block<uint32_t>(x, y);
        uint8_t* destination = tile.destination(x, y) + offset;
        uint32_t differences = 0;
        for (int i = 0; i < 16; ++i) {
          const uint32_t texel = block[i / 4 * tile.stride + i % 4];
          batch.texels[i][batch.count] = texel ^ flip;
          differences |= texel ^ block[0];
        }
        if ((differences & used) == 0) {
          solid(block[0] ^ flip, destination);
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

  void color(bc::ColorForm form, size_t offset) const {
    encode(
        form == bc::ColorForm::CutOut ? 0x80ffffff : 0xffffff, offset,
        [&](uint32_t texel, uint8_t* block) { bc::encodeSolidColor(texel, form, block); },
        [&](const bc::Batch& batch) { bc::colorEncoder()(batch, form, effort); });
  }

  void channel(int which, size_t offset) const {
    const bc::ChannelForm form{which, isSigned};
    encode(
        0xffu << (8 * which), offset,
        [&](uint32_t texel, uint8_t* block) { bc::encodeSolidChannel(texel, form, block); },
        [&](const bc::Batch& batch) { bc::channelEncoder()(batch, form, effort); });
  }

  void bc1() const { color(bc::ColorForm::Opaque, 0); }
  void bc1a() const { color(bc::ColorForm::CutOut, 0); }
  void bc3() const {
    channel(3, 0);
    color(bc::ColorForm::FourColors, 8);
  }
  void bc4() const { channel(0, 0); }
  void bc5() const {
    channel(0, 0);
    channel(1, 8);
  }
  void bc7() const {
    encode(0xffffffff, 0, bc::encodeSolidBc7,
           [&](const bc::Batch& batch) { bc::bc7Encoder()(batch, effort); });
  }

  const SourceTile& tile;
  int effort;
  bool isSigned;
};

template <void (TileEncoder::*kEncode)() const>
Buffer encodeWith(Context& context, const BlockCodec& codec, const Image& image,
                  const BlockSettings& settings) {
  const ComponentType type = codec.texels.type;
  return encodeTiles(context, codec, image, {Layout::RGBA, type}, [&](const SourceTile& tile) {
    (TileEncoder{tile, settings.effort.value_or(kDefaultEffort), info(type).isSigned}.*kEncode)();
  });
}

Buffer encodeHalves(Context& context, const BlockCodec& codec, const Image& image,
                    const BlockSettings& settings, bool isSigned) {
  using Texel = std::array<uint16_t, 4>;
  const int effort = settings.effort.value_or(kDefaultEffort);
  return encodeTiles(context, codec, image, codec.texels, [&](const SourceTile& tile) {
    bc::HalfBatch batch;
    for (int y = 0; y < tile.blocks.height; ++y) {
      for (int x = 0; x < tile.blocks.width; ++x) {
        const auto* block = tile.block<Texel>(x, y);
        for (int i = 0; i < 16; ++i) {
          for (int c = 0; c < 3; ++c) batch.values[c][i][batch.count] = block[i / 4 * tile.stride + i % 4][c];
        }
        batch.destinations[batch.count++] = tile.destination(x, y);
        if (batch.count < bc::Batch::kCapacity) continue;
        bc::bc6hEncoder()(batch, isSigned, effort);
        batch.count = 0;
      }
    }
    bc::bc6hEncoder()(batch, isSigned, effort);
  });
}

template <bool kSigned>
Buffer encodeBc6h(Context& context, const BlockCodec& codec, const Image& image,
                  const BlockSettings& settings) {
  return encodeHalves(context, codec, image, settings, kSigned);
}

template <auto kDecode, auto... kArguments>
void decodeWith(const BlockCodec&, const uint8_t* block, Tile tile, bool) {
  kDecode(block, tile, kArguments...);
}

}  // namespace

BlockFamily bcCodecs() {
  using enum Layout;
  using E = TileEncoder;
  constexpr Size kBlock{4, 4};
  constexpr PixelFormat kColor{RGBA, UInt8Norm};
  return {
      {"BC1_RGB_UNORM", "bc1", kBlock, 8, kColor, RGB, decodeWith<bc::decodeBc1>, encodeWith<&E::bc1>},
      {"BC1_UNORM", "bc1a", kBlock, 8, kColor, RGBA, decodeWith<bc::decodeBc1>, encodeWith<&E::bc1a>},
      {"BC2_UNORM", "bc2", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc2>, nullptr},
      {"BC3_UNORM", "bc3", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc3>, encodeWith<&E::bc3>},
      {"BC4_UNORM",
       "bc4",
       kBlock,
       8,
       {R, UInt8Norm},
       R,
       decodeWith<bc::decodeBc4, false>,
       encodeWith<&E::bc4>},
      {"BC4_SNORM",
       "bc4",
       kBlock,
       8,
       {R, SInt8Norm},
       R,
       decodeWith<bc::decodeBc4, true>,
       encodeWith<&E::bc4>},
      {"BC5_UNORM",
       "bc5",
       kBlock,
       16,
       {RG, UInt8Norm},
       RG,
       decodeWith<bc::decodeBc5, false>,
       encodeWith<&E::bc5>},
      {"BC5_SNORM",
       "bc5",
       kBlock,
       16,
       {RG, SInt8Norm},
       RG,
       decodeWith<bc::decodeBc5, true>,
       encodeWith<&E::bc5>},
      {"BC6H_UFLOAT",
       "bc6h",
       kBlock,
       16,
       {RGBA, Float16},
       RGB,
       decodeWith<bc::decodeBc6h, false>,
       encodeBc6h<false>},
      {"BC6H_SFLOAT",
       "bc6h",
       kBlock,
       16,
       {RGBA, Float16},
       RGB,
       decodeWith<bc::decodeBc6h, true>,
       encodeBc6h<true>},
      {"BC7_UNORM", "bc7", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc7>, encodeWith<&E::bc7>},
  };
}

}  // namespace texelkit
