// The EAC block: eight levels, which are a base plus a multiple of a row of modifiers.
#include "blocks/etc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/etc/encode_eac.cpp"
#include <hwy/foreach_target.h>

#include "blocks/etc/palette-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;
using etc::EacForm;
using etc::EacScale;
using etc_fit::number;
using etc_fit::within;

struct EacSearch {
  int tables;       // how many of kTableOrder are tried
  int multipliers;  // for each, around the one that spans the block
  int starts;       // bases for each of those
  int refits;       // rounds of moving the base by what the texels lack
};

// By effort.
constexpr EacSearch kSearches[] = {
    {3, 1, 1, 0},  {6, 2, 1, 0},  {6, 2, 1, 1},  {10, 2, 1, 1}, {16, 2, 1, 1}, {16, 2, 3, 1},
    {16, 2, 3, 2}, {16, 3, 3, 2}, {16, 3, 5, 2}, {16, 4, 5, 2}, {16, 6, 7, 2},
};

// The first two have every modifier from -4 to 3 between them, so any one value is held exactly.
constexpr int kTableOrder[16] = {13, 3, 11, 14, 0, 7, 4, 15, 1, 9, 5, 2, 12, 8, 10, 6};
// The indices from the lowest level to the highest.
constexpr int kRisingIndices[8] = {3, 2, 1, 0, 4, 5, 6, 7};

class EacFitter {
 public:
  HWY_INLINE EacFitter(const Plane& values, const EacScale& scale)
      : values_(values), range_(rangeOf(values)), scale_(scale) {}

  HWY_NOINLINE void search(const EacSearch& search) {
    // Clamping makes these levels reach both ends, which keeps a block of only those two exact.
    attempt(0, splat(15), number((scale_.lowestBase + scale_.highestBase) / 2));
    for (int i = 0; i < search.tables && any(error_ > zero()); ++i) searchTable(kTableOrder[i], search);
  }

  void write(const etc::Batch& batch, size_t firstLane) const {
    // Three bits for each of eight texels fit a float.
    V halves[2] = {zero(), zero()};
    V levels[8];
    for (int rank = 0; rank < 8; ++rank) {
      V modifier = zero();
      for (int table = 0; table < 16; ++table)
        replace(table_ == number(table), modifier, modifierOf(table, rank));
      levels[rank] = levelOf(modifier, multiplier_, base_);
    }
    for (int i = 0; i < 16; ++i) {
      V index = number(kRisingIndices[0]);
      for (int rank = 1; rank < 8; ++rank) {
        replace(values_[i] + values_[i] > levels[rank - 1] + levels[rank], index,
                number(kRisingIndices[rank]));
      }
      halves[i / 8] = hn::MulAdd(halves[i / 8], splat(8), index);
    }
    const LaneValues bases(base_);
    const LaneValues multipliers(multiplier_);
    const LaneValues tables(table_);
    const LaneValues high(halves[0]);
    const LaneValues low(halves[1]);
    for (size_t lane = 0; lane < kBlockLanes && firstLane + lane < batch.count; ++lane) {
      const uint64_t indices = static_cast<uint64_t>(high[lane]) << 24 | static_cast<uint64_t>(low[lane]);
      etc::packEac({static_cast<uint8_t>(bases[lane]), multipliers[lane], tables[lane], indices},
                   batch.destinations[firstLane + lane]);
    }
  }

 private:
  static HWY_INLINE V modifierOf(int table, int rank) {
    return number(etc::kEacModifiers[table][kRisingIndices[rank]]);
  }
  HWY_INLINE V stepOf(V multiplier) const { return hn::Max(multiplier * number(scale_.unit), splat(1)); }
  HWY_INLINE V middleOf(V base) const { return hn::MulAdd(base, number(scale_.unit), number(scale_.offset)); }

  HWY_INLINE V levelOf(V modifier, V multiplier, V base) const {
    return within(hn::MulAdd(modifier, stepOf(multiplier), middleOf(base)), number(scale_.lowest),
                  number(scale_.highest));
  }

  HWY_INLINE V baseNear(V middle) const {
    const V base = hn::Round((middle - number(scale_.offset)) * splat(1 / static_cast<float>(scale_.unit)));
    return within(base, number(scale_.lowestBase), number(scale_.highestBase));
  }

  HWY_INLINE void searchTable(int table, const EacSearch& search) {
    // In steps, from where the levels and the texels have the same middle.
    constexpr float kStarts[] = {0, 1, -1, 2, -2, 3.5f, -3.5f};
    const V ideal = (range_.highest - range_.lowest) /
                    ((modifierOf(table, 7) - modifierOf(table, 0)) * number(scale_.unit));
    // Alpha may not have a multiplier of 0, which the other forms take as an eighth.
    const V first = within(hn::Round(ideal - number(search.multipliers - 1) * splat(0.5f)),
                           number(1 - scale_.leastStep), number(16 - search.multipliers));
    const V middle = (range_.lowest + range_.highest) * splat(0.5f);
    for (int i = 0; i < search.multipliers; ++i) {
      const V multiplier = first + number(i);
      for (int start = 0; start < search.starts; ++start) {
        // The modifiers lie around -0.5.
        V base = baseNear(hn::MulAdd(stepOf(multiplier), splat(kStarts[start] + 0.5f), middle));
        for (int round = 0; round <= search.refits; ++round) {
          const V moved = baseNear(middleOf(base) + attempt(table, multiplier, base));
          if (!any(moved != base)) break;
          base = moved;
        }
      }
    }
  }

  // Returns what the texels lack on average.
  HWY_NOINLINE V attempt(int table, V multiplier, V base) {
    V levels[8];
    V borders[7];
    for (int rank = 0; rank < 8; ++rank) levels[rank] = levelOf(modifierOf(table, rank), multiplier, base);
    for (int rank = 0; rank < 7; ++rank) borders[rank] = (levels[rank] + levels[rank + 1]) * splat(0.5f);
    V error = zero();
    V lack = zero();
    for (const V& value : values_.texels) {
      V nearest = levels[0];
      for (int rank = 0; rank < 7; ++rank) replace(value > borders[rank], nearest, levels[rank + 1]);
      const V miss = value - nearest;
      error = hn::MulAdd(miss, miss, error);
      lack += miss;
    }
    const Mask better = error < error_;
    replace(better, error_, error);
    replace(better, table_, number(table));
    replace(better, multiplier_, multiplier);
    replace(better, base_, base);
    return lack * splat(1.0f / 16);
  }

  Plane values_;
  Range range_;
  V error_ = splat(kWorst);
  V table_ = zero();
  V multiplier_ = zero();
  V base_ = zero();
  const EacScale& scale_;
};

// A channel of 16 bits on the scale of 11, with its fraction.
HWY_INLINE Plane loadDeepChannel(const etc::Batch& batch, size_t firstLane, int channel,
                                 const EacScale& scale) {
  const bool isSigned = scale.lowest < 0;
  Plane values = loadChannel(batch, firstLane, 2 * channel);
  const Plane highBytes = loadChannel(batch, firstLane, 2 * channel + 1);
  for (int i = 0; i < 16; ++i) {
    V code = hn::MulAdd(highBytes[i], splat(256), values[i]);
    if (isSigned) replace(code >= splat(32768), code, code - splat(65536));
    values[i] = hn::Max(code / splat(isSigned ? 32767 : 65535), splat(-1)) * number(scale.highest);
  }
  return values;
}

void encodeEac(const etc::Batch& batch, EacForm form, int channel, int effort) {
  const bool isAlpha = form == EacForm::Alpha;
  const EacScale& deepScale = form == EacForm::Signed ? etc::kSignedScale : etc::kUnsignedScale;
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    EacFitter fitter(
        isAlpha ? loadChannel(batch, first, channel) : loadDeepChannel(batch, first, channel, deepScale),
        isAlpha ? etc::kAlphaScale : deepScale);
    fitter.search(kSearches[effort]);
    fitter.write(batch, first);
  }
}

etc::EacEncoder makeEacEncoder() { return encodeEac; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(etc::EacEncoder, chosenEacEncoder, makeEacEncoder)
}  // namespace

const etc::EacEncoder& etc::eacEncoder() { return chosenEacEncoder(); }

}  // namespace texelkit
#endif
