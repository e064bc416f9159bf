// The texels of one block in each lane, and how they are shared out among lines.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_TEXELS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_TEXELS_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_TEXELS_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_TEXELS_INL_H_
#endif

#include "blocks/astc/search/search.h"
#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

using namespace astc;
using blocks::any;
using blocks::Floats;
using blocks::kBlockLanes;
using blocks::kWorst;
using blocks::Mask;
using blocks::replace;
using blocks::splat;
using blocks::square;
using blocks::V;
using blocks::Words;
using blocks::zero;

// Keeps divisions finite.
constexpr float kTiny = 1e-6f;

HWY_INLINE V clamp(V v, float lowest, float highest) {
  return hn::Min(hn::Max(v, splat(lowest)), splat(highest));
}

// A vector of `valueOf(lane)`.
template <class Function>
HWY_INLINE V fromLanes(const Function& valueOf) {
  float values[kBlockLanes];
  for (size_t lane = 0; lane < kBlockLanes; ++lane) values[lane] = static_cast<float>(valueOf(lane));
  return hn::LoadU(Floats(), values);
}

template <class T>
struct PerLane {
  T lanes[kBlockLanes];
};

HWY_INLINE PerLane<float> toLanes(V v) {
  PerLane<float> values;
  hn::StoreU(v, Floats(), values.lanes);
  return values;
}

// The lowest few of many positive costs. Each carries a tag in place of its lowest bits.
template <int kCount, int kTagBits>
struct Ranking {
  static constexpr int kTagMask = (1 << kTagBits) - 1;

  static HWY_INLINE V tagged(V cost, int tag) {
    return hn::BitCast(Floats(),
                       (hn::BitCast(Words(), cost) & hn::Set(Words(), ~kTagMask)) | hn::Set(Words(), tag));
  }
  static int tagOf(float cost) { return std::bit_cast<int>(cost) & kTagMask; }

  HWY_INLINE Ranking() {
    for (V& cost : costs) cost = splat(kWorst);
  }

  HWY_INLINE void add(V cost) {
    for (V& held : costs) {
      const V lower = hn::Min(held, cost);
      cost = hn::Max(held, cost);
      held = lower;
    }
  }

  V costs[kCount];
};

template <int kChannels>
struct Texels {
  HWY_INLINE explicit Texels(const Search& search)
      : count(search.footprint.texels), alphaScale(search.alpha == Alpha::Hard ? 16 : 1) {}

  HWY_INLINE float scaleOf(int channel) const { return channel == 3 ? alphaScale : 1; }
  // Between a channel's own 0 to 255 and what is stored here.
  HWY_INLINE V toStored(V value, int channel) const {
    return (value - origin[channel]) * splat(scaleOf(channel));
  }
  HWY_INLINE V fromStored(V value, int channel) const {
    return hn::MulAdd(value, splat(1 / scaleOf(channel)), origin[channel]);
  }

  void load(const Search& search, const PerLane<Block*>& blocks) {
    PerLane<int32_t> packed[kMaxTexels];
    const Size size = search.footprint.size;
    for (int y = 0, i = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x, ++i) {
        const size_t offset = y * search.stride + x;
        for (size_t lane = 0; lane < kBlockLanes; ++lane) {
          packed[i].lanes[lane] = static_cast<int32_t>(blocks.lanes[lane]->texels[offset]);
        }
      }
    }
    for (int c = 0; c < kChannels; ++c) {
      // Outside sRGB, the mixes that decode to a value v lie around (v + 0.5) * 256 / 257, but an end
      // point gives v itself. The aim is halfway between.
      const bool shifted = c < 3 && !search.srgb;
      origin[c] = channelOf(packed[0], c);
      const V gain = splat(shifted ? 1 - 0.5f / 257 : scaleOf(c));
      const V offset = toStored(splat(shifted ? 0.5f * 127.5f / 257 : 0), c);
      for (int i = 0; i < count; ++i) values[i][c] = hn::MulAdd(channelOf(packed[i], c), gain, offset);
    }
  }

  static HWY_INLINE V channelOf(const PerLane<int32_t>& packed, int channel) {
    const auto shifted = hn::ShiftRightSame(hn::LoadU(Words(), packed.lanes), 8 * channel);
    return hn::ConvertTo(Floats(), shifted & hn::Set(Words(), 255));
  }

  // Relative to the first texel, which keeps sums of squares precise.
  V values[kMaxTexels][kChannels];
  V origin[kChannels];
  int count;
  // Hard alpha counts for so much that no colour can pull a weight off its end.
  float alphaScale;
};

// A split, with each lane's variant of it.
struct Division {
  void set(const Footprint& footprint, Split split, const PerLane<int>& variants) {
    parts = partsOf(split);
    planes = planesOf(split);
    secondChannel = planes == 2 ? fromLanes([&](size_t lane) { return variants.lanes[lane]; }) : splat(-1);
    if (parts == 1) return;
    const Pattern* patterns = footprint.patternsOf(split).list.data();
    for (int first = 0; first < footprint.texels; first += kTexelsPerWord) {
      int32_t lanes[kBlockLanes];
      for (size_t lane = 0; lane < kBlockLanes; ++lane) {
        lanes[lane] = static_cast<int32_t>(patterns[variants.lanes[lane]].parts[first / kTexelsPerWord]);
      }
      auto word = hn::LoadU(Words(), lanes);
      for (int i = first; i < first + kTexelsPerWord; ++i, word = hn::ShiftRight<2>(word)) {
        partOf[i] = hn::ConvertTo(Floats(), word & hn::Set(Words(), 3));
      }
    }
  }

  HWY_INLINE Mask holds(int part, int texel) const {
    return parts == 1 ? hn::Eq(zero(), zero()) : hn::Eq(partOf[texel], splat(static_cast<float>(part)));
  }
  HWY_INLINE Mask inPlane(int plane, int channel) const {
    const Mask second = hn::Eq(secondChannel, splat(static_cast<float>(channel)));
    return plane == 1 ? second : hn::Not(second);
  }

  V partOf[kMaxTexels];
  V secondChannel;
  int parts;
  int planes;
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
