// Plans the search of a tile. Estimates make a shortlist for each block, trials that share a grid fill the
// lanes together, and the blocks with the most error get the most work.
#include "blocks/astc/encode.h"

#include <numeric>

#include "blocks/astc/search/search.h"
#include "blocks/tiles.h"

namespace texelkit::astc {
namespace {

constexpr int kDefaultEffort = 5;
// Enough blocks that the trials of each grid fill the lanes.
constexpr int kTileSide = 256;
// An outlier has this many times the mean error of its tile, and this much for each texel.
constexpr float kOutlierShare = 4;
constexpr float kOutlierError = 16;

struct Plan {
  // How many variants to estimate: of two planes, two parts and three parts.
  std::array<int, 3> variants;
  // A block is left at its first trial if its error is below this part of the tile's mean, or below
  // `goodEnough` for each texel.
  float share;
  float goodEnough;
  int trials;
  // A choice is tried if its estimate is below the block's error times this.
  float margin;
  Fitting quick;
  // For the winner. No rounds leave it out.
  Fitting thorough;
  // The effort whose plan outliers get afterwards, or 0.
  int rescue;
};

// By effort.
constexpr Plan kPlans[] = {
    {{1, 0, 0}, 1.2f, 1, 1, 1, {1, 1}, {}, 0},  //
    {{1, 1, 0}, 1.2f, 1, 1, 1, {1, 1}, {}, 0},
    {{1, 1, 0}, 0.7f, 0.5f, 2, 1, {4, 1}, {}, 0},
    {{1, 1, 0}, 0.4f, 0.3f, 3, 1.05f, {4, 1}, {}, 0},
    {{1, 1, 0}, 0.4f, 0.3f, 3, 1.05f, {4, 1}, {12, 3}, 6},
    {{1, 2, 1}, 0.3f, 0.25f, 4, 1.1f, {4, 1}, {12, 3}, 8},
    {{1, 2, 1}, 0.15f, 0.15f, 6, 1.15f, {4, 1}, {12, 4}, 9},
    {{2, 3, 1}, 0.05f, 0.05f, 10, 1.25f, {6, 1}, {16, 4}, 9},
    {{2, 6, 4}, 0, 0, 12, 1.3f, {9, 2}, {24, 6}, 10},
    {{3, 8, 6}, 0, 0, 18, 1.5f, {16, 2}, {24, 8}, 10},
    {{4, 8, 8}, 0, 0, 24, 1.8f, {24, 4}, {24, 10}, 0},
};

// Starts a block as its mean colour, and tells what alpha it has.
Alpha survey(Block& block, const Footprint& footprint, size_t stride) {
  // Two channels in each sum.
  uint32_t sums[2] = {};
  int squares = 0;
  int extremes = 0;
  for (int y = 0; y < footprint.size.height; ++y) {
    for (const uint32_t texel : std::span(block.texels + y * stride, footprint.size.width)) {
      sums[0] += texel & 0xff00ff;
      sums[1] += texel >> 8 & 0xff00ff;
      for (int c = 0; c < 4; ++c)
        squares += static_cast<int>((texel >> 8 * c & 255) * (texel >> 8 * c & 255));
      extremes += texel >> 24 == 0 || texel >> 24 == 255;
    }
  }
  const int count = footprint.texels;
  for (int c = 0; c < 4; ++c) {
    const auto sum = static_cast<int>(sums[c % 2] >> 16 * (c / 2) & 0xffff);
    const int mean = (sum + count / 2) / count;
    block.mean[c] = static_cast<uint8_t>(mean);
    squares += mean * (mean * count - 2 * sum);
  }
  block.solid = true;
  block.error = static_cast<float>(squares);
  const auto alphaSum = static_cast<int>(sums[1] >> 16);
  if (alphaSum == 255 * count) return Alpha::Opaque;
  if (extremes < count || alphaSum == 0 || footprint.fullGrid < 0) return Alpha::Soft;
  block.error = 2 * kSpoiledAlpha;
  return Alpha::Hard;
}

Bits pack(const Search& search, const Block& block) {
  if (block.solid) return writeSolid(block.mean);
  using enum EndMode;
  // By whether there is alpha, and by family or last with offsets.
  static constexpr EndMode kModes[2][4] = {{Grey, RgbScale, Rgb, RgbOffset},
                                           {GreyAlpha, RgbScaleAlpha, Rgba, RgbaOffset}};
  const Encoding& best = block.best;
  const Choice& choice = best.choice;
  const Grid& grid = search.footprint.grids[choice.grid];
  const bool hasAlpha = search.alpha != Alpha::Opaque;
  const int parts = partsOf(choice.split);
  const int planes = planesOf(choice.split);
  uint8_t colors[kMaxColorValues];
  int count = 0;
  for (int part = 0; part < parts; ++part) {
    for (int i = 0; i < 2 * pairsOf(choice.family, Alpha::Opaque); ++i)
      colors[count++] = best.colors[part][i];
    for (int i = 6; hasAlpha && i < 8; ++i) colors[count++] = best.colors[part][i];
  }
  uint8_t weights[kMaxWeights];
  for (int plane = 0; plane < planes; ++plane) {
    for (size_t i = 0; i < grid.points.size(); ++i) weights[i * planes + plane] = best.weights[plane][i];
  }
  const int seed = parts > 1 ? search.footprint.patternsOf(choice.split).list[choice.variant].seed : 0;
  const EndMode endMode = kModes[hasAlpha][static_cast<int>(choice.family) + best.offsets];
  return writeBlock(
      {{grid.size, planes, choice.range}, parts, seed, choice.variant, {endMode}, count, choice.colorRange},
      grid.modeBits[planes - 1][choice.range], colors, weights);
}

// Of the blocks of a tile that have one kind of alpha.
class GroupEncoder {
 public:
  GroupEncoder(const Search& search, const Plan& plan, std::span<Block* const> blocks)
      : search_(search), plan_(plan), blocks_(blocks) {}

  void tryWhole() {
    kernels_.suggest(search_, blocks_, Split::Whole, 1);
    tryShortlists(blocks_, 1, kSpoiledAlpha, plan_.quick);
    if (search_.alpha == Alpha::Hard) secureHardAlpha();
  }

  // Searches the blocks whose error is above `threshold`, unless that was done before.
  void improve(float threshold) {
    searchSplits(
        select(blocks_, [&](const Block& block) { return !block.searched && block.error > threshold; }),
        plan_);
  }

  // Searches them again from the start, with another plan.
  void rescue(float threshold, const Plan& plan) {
    const auto worst = select(blocks_, [&](const Block& block) { return block.error > threshold; });
    for (Block* block : worst) block->shortlist.count = 0;
    search_.shortlistLength = plan.trials;
    kernels_.suggest(search_, worst, Split::Whole, 1);
    searchSplits(worst, plan);
  }

  // Fits the winners of the searches more thoroughly.
  void polish() {
    if (plan_.thorough.rounds == 0) return;
    for (Block* block : blocks_) {
      if (block->searched && !block->solid && block->error > 0)
        trials_.push_back({block, block->best.choice});
    }
    runTrials(plan_.thorough);
  }

  void write() const {
    for (const Block* block : blocks_) storeBits(pack(search_, *block), block->destination);
  }

 private:
  template <class Predicate>
  static std::vector<Block*> select(std::span<Block* const> blocks, Predicate wanted) {
    std::vector<Block*> selected;
    for (Block* block : blocks) {
      if (wanted(*block)) selected.push_back(block);
    }
    return selected;
  }

  void searchSplits(std::span<Block* const> blocks, const Plan& plan) {
    if (blocks.empty()) return;
    for (Block* block : blocks) block->searched = true;
    kernels_.suggest(search_, blocks, Split::TwoPlanes, plan.variants[0]);
    kernels_.suggest(search_, blocks, Split::TwoParts, plan.variants[1]);
    // Three parts are only worth a look where two come close.
    const auto divisible = select(blocks, [&](const Block& block) {
      for (const Choice& choice : std::span(block.shortlist.choices.data(), block.shortlist.count)) {
        if (choice.split == Split::TwoParts) return choice.estimate < (plan.margin - 0.1f) * block.error;
      }
      return false;
    });
    kernels_.suggest(search_, divisible, Split::ThreeParts, plan.variants[2]);
    // In two goes, because the first lowers the errors that the rest must promise to beat.
    const int first = divideRoundingUp(plan.trials, 3);
    tryShortlists(blocks, first, plan.margin, plan.quick);
    tryShortlists(blocks, plan.trials - first, plan.margin, plan.quick);
  }

  // Takes up to `count` choices off the top of each shortlist.
  void tryShortlists(std::span<Block* const> blocks, int count, float margin, Fitting fitting) {
    for (Block* block : blocks) {
      auto& [length, choices] = block->shortlist;
      int taken = 0;
      for (; taken < std::min(count, length) && choices[taken].estimate < margin * block->error; ++taken) {
        trials_.push_back({block, choices[taken]});
      }
      if (taken == 0) continue;
      std::copy(choices.begin() + taken, choices.begin() + length, choices.begin());
      length -= taken;
    }
    runTrials(fitting);
  }

  // The fewest levels, in a weight for each texel, always keep it.
  void secureHardAlpha() {
    const Footprint& footprint = search_.footprint;
    const uint8_t range = footprint.grids[footprint.fullGrid].modeBits[0][0] ? 0 : 1;
    const auto colorRange = static_cast<uint8_t>(*colorRangeOf(Split::Whole, {footprint.size, 1, range}, 4));
    const Choice safe{
        0, 0, Split::Whole, static_cast<uint8_t>(footprint.fullGrid), range, Family::Free, colorRange};
    for (Block* block : blocks_) {
      if (block->error >= kSpoiledAlpha) trials_.push_back({block, safe});
    }
    runTrials(plan_.quick);
  }

  // Sorts by counting, which keeps the order of equals. Lanes of one family skip the others' work.
  void runTrials(Fitting fitting) {
    const size_t grids = search_.footprint.grids.size();
    const auto keyOf = [&](const Trial& trial) {
      return (static_cast<size_t>(trial.choice.split) * grids + trial.choice.grid) * kFamilies +
             static_cast<size_t>(trial.choice.family);
    };
    std::vector<size_t> places(kSplits * grids * kFamilies + 1);
    for (const Trial& trial : trials_) ++places[keyOf(trial) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    std::vector<Trial> sorted(trials_.size());
    for (const Trial& trial : trials_) sorted[places[keyOf(trial)]++] = trial;
    trials_.clear();
    kernels_.attempt(search_, sorted, fitting);
  }

  const SearchKernels& kernels_ = searchKernels();
  Search search_;
  const Plan& plan_;
  std::span<Block* const> blocks_;
  std::vector<Trial> trials_;
};

// A `share` of the blocks' mean error, but at least `least` for each texel.
float thresholdOf(const std::vector<Block>& blocks, const Footprint& footprint, float share, float least) {
  double total = 0;
  for (const Block& block : blocks) total += block.error;
  const auto mean = static_cast<float>(total / static_cast<double>(blocks.size()));
  return std::max(share * mean, least * static_cast<float>(footprint.texels));
}

void encodeTile(const SourceTile& tile, const Footprint& footprint, const Plan& plan, bool srgb) {
  std::vector<Block> blocks(tile.blocks.pixels());
  std::array<std::vector<Block*>, 3> byAlpha;
  Block* block = blocks.data();
  for (int y = 0; y < tile.blocks.height; ++y) {
    for (int x = 0; x < tile.blocks.width; ++x, ++block) {
      block->texels = tile.block<uint32_t>(x, y);
      block->destination = tile.destination(x, y);
      const Alpha alpha = survey(*block, footprint, tile.stride);
      if (block->error > 0) {
        byAlpha[static_cast<int>(alpha)].push_back(block);
      } else {
        storeBits(writeSolid(block->mean), block->destination);
      }
    }
  }
  std::vector<GroupEncoder> groups;
  for (const Alpha alpha : {Alpha::Opaque, Alpha::Soft, Alpha::Hard}) {
    const auto& members = byAlpha[static_cast<int>(alpha)];
    if (members.empty()) continue;
    groups.emplace_back(Search{footprint, tile.stride, alpha, srgb, plan.trials}, plan, members).tryWhole();
  }
  // Twice, because mending the worst blocks can lower the mean a lot.
  for (int pass = 0; pass < 2; ++pass) {
    const float threshold = thresholdOf(blocks, footprint, plan.share, plan.goodEnough);
    for (GroupEncoder& group : groups) group.improve(threshold);
  }
  const float outlying = thresholdOf(blocks, footprint, kOutlierShare, kOutlierError);
  for (GroupEncoder& group : groups) {
    if (plan.rescue > 0) group.rescue(outlying, kPlans[plan.rescue]);
    group.polish();
    group.write();
  }
}

}  // namespace

Buffer encode(Context& context, const BlockCodec& codec, const Image& image, const BlockSettings& settings) {
  const Footprint& footprint = footprintOf(codec.block);
  const Plan& plan = kPlans[settings.effort.value_or(kDefaultEffort)];
  return encodeTiles(
      context, codec, image, codec.texels,
      [&](const SourceTile& tile) { encodeTile(tile, footprint, plan, settings.srgb); }, kTileSide);
}

}  // namespace texelkit::astc
