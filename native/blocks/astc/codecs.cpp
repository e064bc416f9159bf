// The rows of ASTC: each two-dimensional footprint in the LDR and in the HDR profile.
#include "blocks/astc/block.h"
#include "blocks/astc/decode.h"
#include "blocks/astc/encode.h"
#include "blocks/table.h"

namespace texelkit {
namespace {

constexpr Size kFootprints[] = {{4, 4}, {5, 4},  {5, 5},  {6, 5},  {6, 6},   {8, 5},   {8, 6},
                                {8, 8}, {10, 5}, {10, 6}, {10, 8}, {10, 10}, {12, 10}, {12, 12}};

void decodeLdr(const BlockCodec& codec, const uint8_t* block, Tile tile, bool srgb) {
  astc::decodeLdr(codec.block, block, tile, srgb);
}

void decodeHdr(const BlockCodec& codec, const uint8_t* block, Tile tile, bool) {
  astc::decodeHdr(codec.block, block, tile);
}

}  // namespace

BlockFamily astcCodecs() {
  constexpr PixelFormat kLdr{Layout::RGBA, ComponentType::UInt8Norm};
  constexpr PixelFormat kHdr{Layout::RGBA, ComponentType::Float16};
  BlockFamily rows;
  for (const Size footprint : kFootprints) {
    const std::string size = concat(footprint);
    rows.push_back({"ASTC_" + size + "_UNORM", "astc-" + size, footprint, astc::kBlockBytes, kLdr,
                    Layout::RGBA, decodeLdr, astc::encode});
    rows.push_back({"ASTC_" + size + "_SFLOAT", "astc-" + size, footprint, astc::kBlockBytes, kHdr,
                    Layout::RGBA, decodeHdr, nullptr});
  }
  return rows;
}

}  // namespace texelkit
