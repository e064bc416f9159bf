// The row of UASTC, and the order of the encoder's stages.
#include <cmath>
#include <cstring>

#include "blocks/basis/uastc/reuse.h"
#include "blocks/table.h"
#include "blocks/tiles.h"

namespace texelkit::uastc {
namespace {

constexpr int kDefaultEffort = 3;
constexpr uint32_t kErrorColor = 0xffff00ff;

// The Khronos transcoder rounds sRGB like linear values.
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

// Errors show most where the texels are smooth, so saving a bit is worth less there.
float bitPriceOf(const Texels& texels, int quality) {
  constexpr float kSmoothest = 0.02f;
  constexpr float kBusyDeviation = 24;
  int widest = 0;
  for (int c = 0; c < 4; ++c) {
    int sum = 0;
    int squares = 0;
    for (const uint32_t texel : texels) {
      const auto value = static_cast<int>(texel >> 8 * c & 255);
      sum += value;
      squares += value * value;
    }
    widest = std::max(widest, 16 * squares - sum * sum);
  }
  const float deviation = std::sqrt(static_cast<float>(widest)) / 16;
  const auto loss = static_cast<float>(100 - quality);
  return loss * (0.4f + loss * 0.004f) * std::min(kSmoothest + deviation / kBusyDeviation, 1.0f);
}

template <class Condition>
std::vector<Job*> select(Jobs jobs, const Condition& condition) {
  std::vector<Job*> chosen;
  for (Job* job : jobs) {
    if (condition(*job)) chosen.push_back(job);
  }
  return chosen;
}

void findBlocks(Jobs jobs, const Settings& settings) {
  std::vector<Job*> byKind[2][2];
  for (Job* job : jobs) {
    const Kind kind = kindOf(job->source);
    byKind[kind.isGrey][kind.isOpaque].push_back(job);
  }
  for (const bool isGrey : {false, true}) {
    for (const bool isOpaque : {false, true})
      search()(byKind[isGrey][isOpaque], {isGrey, isOpaque}, settings);
  }
}

void addHints(Jobs jobs, const Settings& settings) {
  colorHinter()(select(jobs, [](const Job& job) { return !job.model; }), settings);
  colorHinter()(select(jobs, [](const Job& job) { return job.model && !job.isCopy; }), settings);
  alphaHinter()(select(jobs, [](const Job& job) { return !job.isCopy && !kindOf(job.decoded).isOpaque; }),
                settings);
  for (Job* job : jobs) {
    if (job->isCopy) job->block.hints = job->model->block.hints;
  }
}

void encodeTile(const SourceTile& tile, int quality, const Settings& settings) {
  const int across = tile.blocks.width;
  std::vector<Job> jobs(tile.blocks.pixels());
  std::vector<Job*> varied;
  for (int i = 0; i < std::ssize(jobs); ++i) {
    Job& job = jobs[i];
    const auto* texels = tile.block<uint32_t>(i % across, i / across);
    for (size_t y = 0; y < 4; ++y) std::memcpy(&job.source[4 * y], texels + y * tile.stride, 16);
    job.offset = tile.destination(i % across, i / across) - tile.out;
    if (isSolid(job.source)) {
      job.block = solidBlock(job.source[0]);
      continue;
    }
    if (settings.savesBits) job.bitPrice = bitPriceOf(job.source, quality);
    varied.push_back(&job);
  }
  findBlocks(varied, settings);
  if (settings.savesBits) reuseBlocks(varied, settings);
  addHints(varied, settings);
  for (const Job& job : jobs) pack(job.block, tile.out + job.offset);
}

Buffer encode(Context& context, const BlockCodec& codec, const Image& image, const BlockSettings& given) {
  const int quality = given.quality.value_or(100);
  const Settings settings{given.effort.value_or(kDefaultEffort), quality < 100};
  // A block can repeat only those of its own tile.
  const int side = settings.savesBits ? 256 : 128;
  return encodeTiles(
      context, codec, image, codec.texels,
      [&](const SourceTile& tile) { encodeTile(tile, quality, settings); }, side);
}

}  // namespace
}  // namespace texelkit::uastc

namespace texelkit {

BlockFamily uastcCodecs() {
  constexpr PixelFormat kTexels{Layout::RGBA, ComponentType::UInt8Norm};
  return {{"UASTC_UNORM", "uastc", {4, 4}, 16, kTexels, Layout::RGBA, uastc::decode, uastc::encode}};
}

}  // namespace texelkit
