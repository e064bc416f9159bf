#include "blocks/astc/search/footprint.h"

#include <cmath>
#include <map>
#include <mutex>
#include <numeric>
#include <set>

namespace texelkit::astc {
namespace {

std::array<Tap, 4> tapsOf(Size block, Size grid, int x, int y) {
  const int across = gridPosition(block.width, grid.width, x);
  const int down = gridPosition(block.height, grid.height, y);
  const auto shares = cornerShares(across, down);
  std::array<Tap, 4> taps{};
  for (int corner = 0; corner < 4; ++corner) {
    const int index = ((down >> 4) + corner / 2) * grid.width + (across >> 4) + corner % 2;
    if (shares[corner] > 0) taps[corner] = {index, static_cast<float>(shares[corner]) / 16};
  }
  return taps;
}

Grid gridOf(Size block, Size size) {
  Grid grid{size, size == block, 0, {}, {}, {}, {}};
  std::vector<std::vector<Tap>> byPoint(size.pixels());
  for (int texel = 0; texel < block.width * block.height; ++texel) {
    grid.texelTaps.push_back(tapsOf(block, size, texel % block.width, texel / block.width));
    for (const Tap& tap : grid.texelTaps.back()) {
      if (tap.share > 0) byPoint[tap.index].push_back({texel, tap.share});
      grid.noiseGain += tap.share * tap.share / static_cast<float>(block.pixels());
    }
  }
  for (int phase = 0; phase < 4; ++phase) {
    for (int y = phase / 2; y < size.height; y += 2) {
      for (int x = phase % 2; x < size.width; x += 2) {
        for (const Tap& tap : byPoint[y * size.width + x]) grid.pointTaps.push_back(tap);
        grid.points.push_back({y * size.width + x, static_cast<int>(grid.pointTaps.size())});
      }
    }
  }
  return grid;
}

std::vector<Grid> gridsOf(Size block) {
  std::map<std::pair<int, int>, decltype(Grid::modeBits)> modes;
  for (int bits = 0; bits < 1 << kBlockModeBits; ++bits) {
    if (const auto mode = blockModeOf(bits, block)) {
      modes[{mode->grid.width, mode->grid.height}][mode->planes - 1][mode->range] =
          static_cast<uint16_t>(bits);
    }
  }
  std::vector<Grid> grids;
  for (const auto& [size, bits] : modes) {
    grids.push_back(gridOf(block, {size.first, size.second}));
    grids.back().modeBits = bits;
  }
  return grids;
}

std::vector<ModeOption> optionsOf(const std::vector<Grid>& grids, Split split) {
  std::vector<ModeOption> options;
  for (size_t index = 0; index < grids.size(); ++index) {
    std::array<int, 4> finest{};
    for (int range = kWeightRangeCount - 1; range >= 0; --range) {
      if (grids[index].modeBits[planesOf(split) - 1][range] == 0) continue;
      ModeOption option{static_cast<uint8_t>(index), static_cast<uint8_t>(range), {}};
      for (int i = 0; i < 4; ++i) {
        const int colors =
            colorRangeOf(split, {grids[index].size, planesOf(split), range}, i + 1).value_or(0);
        if (colors > finest[i]) option.colorRanges[i] = static_cast<uint8_t>(finest[i] = colors);
      }
      if (option.colorRanges != std::array<uint8_t, 4>{}) options.push_back(option);
    }
  }
  return options;
}

SideBasis basisOf(int blockSide, int gridSide) {
  std::array<std::array<double, kMaxBlockSide>, kMaxBlockSide + 1> rows{};
  for (int texel = 0; texel < blockSide; ++texel) {
    const int position = gridPosition(blockSide, gridSide, texel);
    rows[position >> 4][texel] = 16 - (position & 15);
    rows[(position >> 4) + 1][texel] = position & 15;
  }
  const auto dot = [&](int a, int b) {
    return std::inner_product(rows[a].begin(), rows[a].end(), rows[b].begin(), 0.0);
  };
  SideBasis basis;
  for (int row = 0; row < gridSide; ++row) {
    for (int earlier = 0; earlier < row; ++earlier) {
      const double along = dot(row, earlier);
      for (int i = 0; i < blockSide; ++i) rows[row][i] -= along * rows[earlier][i];
    }
    const double length = std::sqrt(dot(row, row));
    for (int i = 0; i < blockSide; ++i) basis.rows.push_back(static_cast<float>(rows[row][i] /= length));
  }
  for (int i = 0; i < blockSide; ++i) {
    for (int j = 0; j <= i; ++j) {
      double sum = 0;
      for (int row = 0; row < gridSide; ++row) sum += rows[row][i] * rows[row][j];
      basis.projection.push_back(static_cast<float>(i == j ? sum : 2 * sum));
    }
  }
  return basis;
}

void addSubsets(const Pattern& pattern, int parts, int texels, std::vector<uint8_t>& subsets) {
  for (int part = 0; part < parts - 1; ++part) {
    for (int texel = 0; texel < texels; ++texel) {
      if (texel % kTexelsPerChunk == 0) subsets.push_back(0);
      const auto own =
          static_cast<int>(pattern.parts[texel / kTexelsPerWord] >> 2 * (texel % kTexelsPerWord) & 3);
      if (own == part) subsets.back() |= static_cast<uint8_t>(1 << texel % kTexelsPerChunk);
    }
  }
}

Patterns distinctPatterns(Size block, int parts) {
  Patterns patterns;
  std::set<decltype(Pattern::parts)> seen;
  const int texels = block.width * block.height;
  for (int seed = 0; seed < kPartitionSeeds; ++seed) {
    const Partition partition(block, parts, seed);
    Pattern pattern{seed, {}, {}};
    // The same with its parts numbered as they first appear.
    decltype(Pattern::parts) renamed{};
    std::array<uint32_t, kMaxLines> names{};
    std::array<int, kMaxLines> counts{};
    int found = 0;
    for (int texel = 0; texel < texels; ++texel) {
      const int part = partition.partOf(texel % block.width, texel / block.width);
      if (counts[part]++ == 0) names[part] = found++;
      pattern.parts[texel / kTexelsPerWord] |= static_cast<uint32_t>(part) << 2 * (texel % kTexelsPerWord);
      renamed[texel / kTexelsPerWord] |= names[part] << 2 * (texel % kTexelsPerWord);
    }
    if (found < parts || !seen.insert(renamed).second) continue;
    for (int part = 0; part < parts; ++part)
      pattern.inverseCounts[part] = 1 / static_cast<float>(counts[part]);
    patterns.list.push_back(pattern);
    addSubsets(pattern, parts, texels, patterns.subsets);
  }
  return patterns;
}

}  // namespace

Footprint::Footprint(Size block) : size(block), texels(block.width * block.height), grids(gridsOf(block)) {
  for (int i = 0; i < std::ssize(grids); ++i) {
    if (grids[i].full) fullGrid = i;
  }
  for (int split = 0; split < kSplits; ++split) options[split] = optionsOf(grids, static_cast<Split>(split));
  for (int side = 2; side <= size.width; ++side) across[side] = basisOf(size.width, side);
  for (int side = 2; side <= size.height; ++side) down[side] = basisOf(size.height, side);
  for (int parts = 2; parts <= kMaxLines; ++parts) patterns[parts - 2] = distinctPatterns(size, parts);
}

const Footprint& footprintOf(Size size) {
  struct Slot {
    std::once_flag once;
    const Footprint* footprint;
  };
  // Never destroyed: pool threads may still run while the process exits.
  static Slot slots[kMaxBlockSide + 1][kMaxBlockSide + 1];
  Slot& slot = slots[size.width][size.height];
  std::call_once(slot.once, [&] { slot.footprint = new Footprint(size); });
  return *slot.footprint;
}

std::optional<int> colorRangeOf(Split split, const BlockMode& mode, int pairs) {
  const int parts = partsOf(split);
  return colorRangeFor(2 * pairs * parts,
                       128 - firstColorBit(parts) - mode.weightBits() - 2 * (mode.planes - 1));
}

}  // namespace texelkit::astc
