// The colour block of ETC1 and ETC2. Each mode is fitted, and the one with the least squared error is
// written.
#include "blocks/etc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/etc/encode_color.cpp"
#include <hwy/foreach_target.h>

#include "blocks/etc/planar-inl.h"
#include "blocks/etc/split-inl.h"
#include "blocks/etc/two_colors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;
using namespace blocks::etc_fit;
using etc::ColorForm;

struct ColorSearch {
  SplitSearch split;
  int planarWidth;
  TwoColorSearch twoColors;
};

// By effort.
constexpr ColorSearch kSearches[] = {
    {{{1, 1, 0, 1, 0, 0}, false, 0, false}, 1, {1, 1, 0, 0}},
    {{{2, 1, 1, 1, 1, 0}, false, 0, false}, 1, {1, 1, 0, 0}},
    {{{3, 1, 1, 2, 2, 0}, false, 1, false}, 1, {1, 1, 0, 0}},
    {{{3, 1, 1, 2, 2, 0}, true, 1, false}, 2, {2, 1, 0, 0}},
    {{{3, 1, 1, 3, 3, 0}, true, 1, true}, 2, {2, 1, 1, 1.3f}},
    {{{4, 3, 1, 3, 4, 0}, true, 1, true}, 2, {2, 2, 1, 1.3f}},
    {{{5, 3, 1, 4, 4, 0}, true, 1, true}, 2, {2, 2, 2, 1.5f}},
    {{{5, 3, 1, 4, 4, 1}, true, 3, true}, 2, {3, 2, 2, 1.5f}},
    {{{6, 5, 2, 5, 5, 1}, true, 3, true}, 2, {3, 3, 3, 1.5f}},
    {{{8, 5, 2, 6, 6, 2}, true, 3, true}, 3, {3, 3, 4, 2}},
    {{{8, 7, 3, 8, 8, 3}, true, 3, true}, 3, {3, 4, 6, 3}},
};

HWY_INLINE Block loadBlock(const etc::Batch& batch, size_t firstLane, ColorForm form) {
  Block block;
  for (int c = 0; c < 3; ++c) {
    const Plane values = loadChannel(batch, firstLane, c);
    for (int i = 0; i < 16; ++i) block.texels[i].color[c] = values[i];
  }
  const Plane alpha = form == ColorForm::PunchThrough ? loadChannel(batch, firstLane, 3) : planeOf(255);
  for (int i = 0; i < 16; ++i) block.texels[i].weight = hn::IfThenElseZero(alpha[i] >= splat(128), splat(1));
  block.holes = rangeOf(alpha).lowest < splat(128);
  block.summarize();
  return block;
}

HWY_INLINE Plane indicesOf(const Block& block, const Encoding& encoding) {
  Plane indices = splitIndicesOf(block, encoding);
  const Mask isPair = hn::Or(encoding.mode == number(Mode::T), encoding.mode == number(Mode::H));
  if (!any(isPair)) return indices;
  const Palette palette = pairPalette(encoding, block.holes);
  for (int i = 0; i < 16; ++i) replace(isPair, indices[i], palette.indexOf(block.texels[i]));
  return indices;
}

void writeBlocks(const Block& block, const Encoding& encoding, const etc::Batch& batch, size_t firstLane) {
  etc::ColorBlock results[kBlockLanes];
  const auto scatter = [&](V values, auto assign) HWY_ATTR {
    const LaneValues lanes(values);
    for (size_t lane = 0; lane < kBlockLanes; ++lane) assign(results[lane], lanes[lane]);
  };
  const Plane indices = indicesOf(block, encoding);
  V bits[2] = {zero(), zero()};
  for (int i = 0; i < 16; ++i) {
    const V high = hn::IfThenElseZero(indices[i] >= splat(2), splat(1));
    bits[0] = hn::MulAdd(indices[i] - high - high, number(1 << i), bits[0]);
    bits[1] = hn::MulAdd(high, number(1 << i), bits[1]);
  }
  using Result = etc::ColorBlock;
  scatter(encoding.mode, [](Result& result, int mode) { result.mode = static_cast<Mode>(mode); });
  scatter(encoding.flip, [](Result& result, int flip) { result.flip = flip; });
  scatter(hn::IfThenElseZero(block.holes, splat(1)),
          [](Result& result, int holes) { result.hasHoles = holes; });
  for (int i = 0; i < 2; ++i) {
    scatter(encoding.tables[i], [&](Result& result, int table) { result.tables[i] = table; });
    scatter(bits[i], [&](Result& result, int value) { result.indexBits[i] = value; });
  }
  for (int i = 0; i < 9; ++i) {
    scatter(encoding.colors[i / 3][i % 3],
            [&](Result& result, int code) { result.colors[i / 3][i % 3] = code; });
  }
  for (size_t lane = 0; lane < kBlockLanes && firstLane + lane < batch.count; ++lane) {
    etc::packColor(results[lane], batch.destinations[firstLane + lane]);
  }
}

void encodeColors(const etc::Batch& batch, ColorForm form, int effort) {
  const ColorSearch& search = kSearches[effort];
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    const Block block = loadBlock(batch, first, form);
    Encoding best = fitSplit(block, search.split, form != ColorForm::PunchThrough);
    if (form != ColorForm::Etc1) {
      best.consider(fitPlanar(block, search.planarWidth));
      best.consider(fitTwoColors(block, search.twoColors, best.error));
    }
    writeBlocks(block, best, batch, first);
  }
}

etc::ColorEncoder makeEtcEncoder() { return encodeColors; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(etc::ColorEncoder, chosenEtcEncoder, makeEtcEncoder)
}  // namespace

const etc::ColorEncoder& etc::colorEncoder() { return chosenEtcEncoder(); }

}  // namespace texelkit
#endif
