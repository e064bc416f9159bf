// The row of UASTC, and the order of the encoder's stages.
#include <cstring>

#include "blocks/basis/uastc/encode.h"
#include "blocks/table.h"
#include "blocks/tiles.h"

namespace texelkit::uastc {
namespace {

constexpr int kDefaultEffort = 3;
constexpr uint32_t kErrorColor = 0xffff00ff;

void decode(const BlockCodec&, const uint8_t* bytes, Tile tile, bool) {
  Texels texels;
  if (const auto block = unpack(bytes)) {
    texels = texelsOf(*block);
  } else {
    texels.fill(kErrorColor);
  }
  for (size_t y = 0; y < 4; ++y) std::memcpy(tile.topLeft + y * tile.stride, &texels[4 * y], 16);
}

bool isSolid(const Texels& texels) {
  uint32_t differences = 0;
  for (const uint32_t texel : texels) differences |= texel ^ texels[0];
  return differences == 0;
}

Kind kindOf(const Texels& texels) {
  uint32_t tint = 0;
  uint32_t common = ~0u;
  for (const uint32_t texel : texels) {
    tint |= (texel ^ texel >> 8) & 0xffff;
    common &= texel;
  }
  return {tint == 0, common >> 24 == 255};
}

void findBlocks(std::span<Job> jobs, const Settings& settings) {
  std::vector<Job*> byKind[2][2];
  for (Job& job : jobs) {
    if (isSolid(job.source)) {
      job.block = solidBlock(job.source[0]);
    } else {
      const Kind kind = kindOf(job.source);
      byKind[kind.isGrey][kind.isOpaque].push_back(&job);
    }
  }
  for (const bool isGrey : {false, true}) {
    for (const bool isOpaque : {false, true})
      search()(byKind[isGrey][isOpaque], {isGrey, isOpaque}, settings);
  }
}

void addHints(std::span<Job> jobs, const Settings& settings) {
  std::vector<Job*> chosen;
  for (Job& job : jobs) {
    if (job.block.mode != kSolidMode) chosen.push_back(&job);
  }
  colorHinter()(chosen, settings);
  std::erase_if(chosen,
                [](const Job* job) { return !job->block.form().hasAlpha() || kindOf(job->source).isOpaque; });
  alphaHinter()(chosen, settings);
}

Buffer encode(Context& context, const BlockCodec& codec, const Image& image, const BlockSettings& given) {
  const Settings settings{given.effort.value_or(kDefaultEffort), given.srgb};
  return encodeTiles(context, codec, image, codec.texels, [&](const SourceTile& tile) {
    const int across = tile.blocks.width;
    std::vector<Job> jobs(tile.blocks.pixels());
    for (int i = 0; i < std::ssize(jobs); ++i) {
      const auto* texels = tile.block<uint32_t>(i % across, i / across);
      for (size_t y = 0; y < 4; ++y) std::memcpy(&jobs[i].source[4 * y], texels + y * tile.stride, 16);
    }
    findBlocks(jobs, settings);
    addHints(jobs, settings);
    for (int i = 0; i < std::ssize(jobs); ++i) pack(jobs[i].block, tile.destination(i % across, i / across));
  });
}

}  // namespace
}  // namespace texelkit::uastc

namespace texelkit {

BlockFamily uastcCodecs() {
  constexpr PixelFormat kTexels{Layout::RGBA, ComponentType::UInt8Norm};
  return {{"UASTC_UNORM", "uastc", {4, 4}, 16, kTexels, Layout::RGBA, uastc::decode, uastc::encode}};
}

}  // namespace texelkit
