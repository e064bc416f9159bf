// The rows of BC1 to BC7.
#include "blocks/bc/decode.h"
#include "blocks/bc/encode_tile.h"
#include "blocks/bc/rdo/rdo.h"
#include "blocks/table.h"

namespace texelkit {
namespace {

using bc::ColorForm;
using bc::Part;
using Kind = Part::Kind;
using enum ComponentType;

constexpr int kDefaultEffort = 5;

constexpr Part kBc1[] = {{Kind::Color, ColorForm::Opaque}};
constexpr Part kBc1a[] = {{Kind::Color, ColorForm::CutOut}};
constexpr Part kBc3[] = {{.kind = Kind::Channel, .channel = 3}, {Kind::Color, ColorForm::FourColors}};
constexpr Part kBc4[] = {{Kind::Channel}};
constexpr Part kBc5[] = {{Kind::Channel}, {.kind = Kind::Channel, .channel = 1}};
constexpr Part kBc7[] = {{Kind::Bc7}};

Buffer encodeParts(Context& context, const BlockCodec& codec, const Image& image,
                   const BlockSettings& settings, std::span<const Part> parts) {
  const TypeInfo& source = info(image.format.type);
  const bool isDeep = source.bytes > 1 && (source.isFloat || source.isNormalized);
  const bc::Job job{parts, settings.effort.value_or(kDefaultEffort), info(codec.texels.type).isSigned,
                    isDeep && parts.back().kind == Kind::Channel};
  Buffer blocks = encodeTiles(context, codec, image, job.texels(),
                              [&](const SourceTile& tile) { bc::encodeTile(tile, job); });
  if (settings.rdo > 0) bc::optimizeRate(context, image, job, settings.rdo, blocks.data());
  return blocks;
}

template <const auto& kParts>
Buffer encodeWith(Context& context, const BlockCodec& codec, const Image& image,
                  const BlockSettings& settings) {
  return encodeParts(context, codec, image, settings, kParts);
}

template <bool kSigned>
Buffer encodeBc6h(Context& context, const BlockCodec& codec, const Image& image,
                  const BlockSettings& settings) {
  return encodeTiles(context, codec, image, codec.texels, [&](const SourceTile& tile) {
    bc::encodeBc6hTile(tile, kSigned, settings.effort.value_or(kDefaultEffort));
  });
}

template <auto kDecode, auto... kArguments>
void decodeWith(const BlockCodec&, const uint8_t* block, Tile tile, bool) {
  kDecode(block, tile, kArguments...);
}

}  // namespace

BlockFamily bcCodecs() {
  using enum Layout;
  constexpr Size kBlock{4, 4};
  constexpr PixelFormat kColor{RGBA, UInt8Norm};
  return {
      {"BC1_RGB_UNORM", "bc1", kBlock, 8, kColor, RGB, decodeWith<bc::decodeBc1>, encodeWith<kBc1>},
      {"BC1_UNORM", "bc1a", kBlock, 8, kColor, RGBA, decodeWith<bc::decodeBc1>, encodeWith<kBc1a>},
      {"BC2_UNORM", "bc2", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc2>, nullptr},
      {"BC3_UNORM", "bc3", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc3>, encodeWith<kBc3>},
      {"BC4_UNORM", "bc4", kBlock, 8, {R, UInt8Norm}, R, decodeWith<bc::decodeBc4, false>, encodeWith<kBc4>},
      {"BC4_SNORM", "bc4", kBlock, 8, {R, SInt8Norm}, R, decodeWith<bc::decodeBc4, true>, encodeWith<kBc4>},
      {"BC5_UNORM",
       "bc5",
       kBlock,
       16,
       {RG, UInt8Norm},
       RG,
       decodeWith<bc::decodeBc5, false>,
       encodeWith<kBc5>},
      {"BC5_SNORM",
       "bc5",
       kBlock,
       16,
       {RG, SInt8Norm},
       RG,
       decodeWith<bc::decodeBc5, true>,
       encodeWith<kBc5>},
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
      {"BC7_UNORM", "bc7", kBlock, 16, kColor, RGBA, decodeWith<bc::decodeBc7>, encodeWith<kBc7>},
  };
}

}  // namespace texelkit
