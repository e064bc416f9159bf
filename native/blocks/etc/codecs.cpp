// The rows of ETC1, ETC2 and EAC.
#include <cstring>

#include "blocks/etc/decode.h"
#include "blocks/etc/encode.h"
#include "blocks/etc/tables.h"
#include "blocks/table.h"
#include "blocks/tiles.h"

namespace texelkit {
namespace {

using enum ComponentType;
using etc::ColorForm;
using etc::EacForm;

constexpr int kDefaultEffort = 5;
constexpr size_t kPartBytes = 8;

// Writes the eight bytes at `offset` in each block of a tile, which depend on the bits of `used` in its
// texels. A block that repeats the one before it is copied, so that flat areas take up no lanes.
void encodePart(const SourceTile& tile, uint32_t used, size_t offset,
                FunctionRef<void(const etc::Batch&)> encode) {
  etc::Batch batch;
  std::array<uint32_t, 16> previous{};
  const uint8_t* original = nullptr;
  std::vector<std::pair<uint8_t*, const uint8_t*>> copies;
  for (int y = 0; y < tile.blocks.height; ++y) {
    for (int x = 0; x < tile.blocks.width; ++x) {
      const auto* block = tile.block<uint32_t>(x, y);
      uint8_t* destination = tile.destination(x, y) + offset;
      std::array<uint32_t, 16> texels{};
      for (int i = 0; i < 16; ++i)
        texels[etc::texelNumber(i % 4, i / 4)] = block[i / 4 * tile.stride + i % 4] & used;
      if (original && texels == previous) {
        copies.emplace_back(destination, original);
        continue;
      }
      previous = texels;
      original = destination;
      for (int i = 0; i < 16; ++i) batch.texels[i][batch.count] = texels[i];
      batch.destinations[batch.count++] = destination;
      if (batch.count < etc::Batch::kCapacity) continue;
      encode(batch);
      batch.count = 0;
    }
  }
  encode(batch);
  for (const auto& [to, from] : copies) std::memcpy(to, from, kPartBytes);
}

template <ColorForm kForm>
Buffer encodeColor(Context& context, const BlockCodec& codec, const Image& image,
                   const BlockSettings& settings) {
  const int effort = settings.effort.value_or(kDefaultEffort);
  const size_t colorOffset = codec.blockBytes - kPartBytes;
  return encodeTiles(context, codec, image, codec.texels, [&](const SourceTile& tile) {
    encodePart(tile, kForm == ColorForm::PunchThrough ? 0x80ffffff : 0xffffff, colorOffset,
               [&](const etc::Batch& batch) { etc::colorEncoder()(batch, kForm, effort); });
    if (colorOffset == 0) return;
    encodePart(tile, 0xff000000, 0,
               [&](const etc::Batch& batch) { etc::eacEncoder()(batch, EacForm::Alpha, 3, effort); });
  });
}

Buffer encodeChannels(Context& context, const BlockCodec& codec, const Image& image,
                      const BlockSettings& settings) {
  const int effort = settings.effort.value_or(kDefaultEffort);
  const EacForm form = info(codec.texels.type).isSigned ? EacForm::Signed : EacForm::Unsigned;
  return encodeTiles(context, codec, image, {Layout::RG, codec.texels.type}, [&](const SourceTile& tile) {
    for (int channel = 0; channel < codec.texels.channels(); ++channel) {
      encodePart(tile, 0xffffu << (16 * channel), channel * kPartBytes,
                 [&](const etc::Batch& batch) { etc::eacEncoder()(batch, form, channel, effort); });
    }
  });
}

template <auto kDecode>
void decodeColor(const BlockCodec&, const uint8_t* block, Tile tile, bool) {
  kDecode(block, tile);
}

void decodeChannels(const BlockCodec& codec, const uint8_t* block, Tile tile, bool) {
  etc::decodeChannels(block, tile, codec.texels.channels(), info(codec.texels.type).isSigned);
}

template <auto kDecode, ColorForm kForm>
BlockCodec colorRow(const char* name, const char* compression, int bytes, Layout holds) {
  return {name,
          compression,
          {4, 4},
          bytes,
          {Layout::RGBA, UInt8Norm},
          holds,
          decodeColor<kDecode>,
          encodeColor<kForm>};
}

BlockCodec channelRow(const char* name, const char* compression, PixelFormat texels) {
  return {name,   compression,   {4, 4},         8 * texels.channels(),
          texels, texels.layout, decodeChannels, encodeChannels};
}

}  // namespace

BlockFamily etcCodecs() {
  using enum Layout;
  return {
      colorRow<etc::decodeRgb, ColorForm::Etc1>("ETC1_UNORM", "etc1", 8, RGB),
      colorRow<etc::decodeRgb, ColorForm::Etc2>("ETC2_RGB_UNORM", "etc2", 8, RGB),
      colorRow<etc::decodeRgba, ColorForm::Etc2>("ETC2_RGBA_UNORM", "etc2", 16, RGBA),
      colorRow<etc::decodePunchThrough, ColorForm::PunchThrough>("ETC2_RGBA1_UNORM", "etc2a1", 8, RGBA),
      channelRow("EAC_R11_UNORM", "eac-r11", {R, UInt16Norm}),
      channelRow("EAC_R11_SNORM", "eac-r11", {R, SInt16Norm}),
      channelRow("EAC_RG11_UNORM", "eac-rg11", {RG, UInt16Norm}),
      channelRow("EAC_RG11_SNORM", "eac-rg11", {RG, SInt16Norm}),
  };
}

}  // namespace texelkit
