// Fits a base colour and a table of modifiers to one half of a block.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_ETC_HALF_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ETC_HALF_INL_H_
#undef TEXELKIT_BLOCKS_ETC_HALF_INL_H_
#else
#define TEXELKIT_BLOCKS_ETC_HALF_INL_H_
#endif

#include "blocks/etc/palette-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::etc_fit {

using HalfBlock = Group<8>;

struct HalfSearch {
  int tables;  // how many are tried, around a guess
  int starts;  // brightnesses of the base colour from which each is refitted
  int refits;
  int seeds;   // how many tables go on to be tried with real codes
  int reach;   // how many brighter and darker codes each of those is tried with
  int polish;  // rounds of changing one code by one
};

struct Modifiers {
  HWY_INLINE Modifiers(V table, Mask holes) {
    const V small =
        hn::IfThenZeroElse(holes, lookUp(table, [](int i) { return etc::kIntensityModifiers[i][2]; }));
    const V large = lookUp(table, [](int i) { return etc::kIntensityModifiers[i][3]; });
    byIndex[0] = small;
    byIndex[1] = large;
    byIndex[2] = hn::Neg(small);
    byIndex[3] = hn::Neg(large);
  }

  HWY_INLINE Palette around(const Rgb& base) const {
    Palette palette;
    for (int index = 0; index < 4; ++index) palette.set(index, shade(base, byIndex[index]));
    return palette;
  }

  V byIndex[4];
};

// Its colour is first a real one, and then codes.
struct HalfFit {
  HWY_INLINE void take(Mask where, const HalfFit& other) {
    replace(where, error, other.error);
    replace(where, color, other.color);
    replace(where, table, other.table);
  }
  HWY_INLINE void consider(const HalfFit& other) { take(other.error < error, other); }

  V error;
  Rgb color;
  V table;
};

HWY_INLINE HalfFit noFit() { return {splat(kWorst), grey(zero()), zero()}; }

// The most promising tables, best first, each with the base colour that would suit it if any could be stored.
struct Seeds {
  static constexpr int kCapacity = 8;

  HWY_INLINE void insert(HalfFit fit, int count) {
    for (int i = 0; i < count; ++i) {
      const HalfFit held = fits[i];
      const Mask better = fit.error < held.error;
      fits[i].take(better, fit);
      fit.take(better, held);
    }
  }

  HalfFit fits[kCapacity];
};

// Lets the texels choose, and moves the base by what they then lack. A channel that is clamped has no say,
// since the base does not move it.
inline HWY_NOINLINE void refit(const HalfBlock& half, const Modifiers& modifiers, Rgb& base) {
  const Palette palette = modifiers.around(base);
  Rgb lacks = grey(zero());
  Rgb counts = grey(zero());
  for (const auto& [color, weight] : half.texels) {
    const V modifier = palette.pick(color, modifiers.byIndex).label;
    for (int c = 0; c < 3; ++c) {
      const V value = base[c] + modifier;
      const V say = hn::IfThenElseZero(hn::Abs(value - splat(127.5f)) <= splat(127.5f), weight);
      lacks[c] = hn::MulAdd(color[c] - value, say, lacks[c]);
      counts[c] += say;
    }
  }
  for (int c = 0; c < 3; ++c) base[c] = toByte(base[c] + lacks[c] / hn::Max(counts[c], splat(1)));
}

// The first of `count` tables around the one whose large modifier spans the half.
HWY_INLINE V firstTable(const HalfBlock& half, int count) {
  V reach = zero();
  for (const auto& [color, weight] : half.texels) {
    // A channel that does not vary may be held by clamping, so the one that varies most counts.
    for (int c = 0; c < 3; ++c) reach = hn::Max(reach, hn::Abs(color[c] - half.mean[c]) * weight);
  }
  V guess = zero();
  for (int table = 0; table < 7; ++table) {
    const int lower = etc::kIntensityModifiers[table][3];
    const int upper = etc::kIntensityModifiers[table + 1][3];
    replace(reach > number(count % 2 == 0 ? upper : (lower + upper) / 2), guess, number(table + 1));
  }
  return within(guess - number((count - 1) / 2), zero(), number(8 - count));
}

inline HWY_NOINLINE void findSeeds(const HalfBlock& half, const HalfSearch& search, Seeds& seeds) {
  // As shares of the large modifier. Away from the mean, the texels use only some of the four.
  constexpr float kStarts[] = {0, 0.4f, -0.4f, 0.8f, -0.8f, 0.2f, -0.2f};
  for (int i = 0; i < search.seeds; ++i) seeds.fits[i] = noFit();
  const V first = firstTable(half, search.tables);
  for (int i = 0; i < search.tables; ++i) {
    const V table = first + number(i);
    const Modifiers modifiers(table, half.holes);
    HalfFit best = noFit();
    for (int start = 0; start < search.starts; ++start) {
      Rgb base = shade(half.mean, modifiers.byIndex[1] * splat(kStarts[start]));
      for (int round = 0; round < search.refits; ++round) refit(half, modifiers, base);
      best.consider({modifiers.around(base).errorOf(half), base, table});
    }
    seeds.insert(best, search.seeds);
  }
}

// The codes that a base colour may have.
struct Box {
  HWY_INLINE Rgb limit(const Rgb& codes) const {
    Rgb result;
    for (int c = 0; c < 3; ++c) result[c] = within(codes[c], lowest[c], highest[c]);
    return result;
  }

  Grid grid;
  Rgb lowest;
  Rgb highest;
};

HWY_INLINE Box wholeBox(Grid grid) { return {grid, grey(zero()), grey(splat(grid.top))}; }

// Searches the codes in a box.
class HalfQuantizer {
 public:
  HWY_INLINE HalfQuantizer(const HalfBlock& half, const Box& box) : best_(noFit()), half_(half), box_(box) {}

  HWY_NOINLINE HalfFit fit(const Seeds& seeds, const HalfSearch& search) {
    for (int i = 0; i < search.seeds; ++i) walkBrightness(seeds.fits[i], search.reach);
    for (int round = 0; round < search.polish; ++round) {
      const V before = best_.error;
      polish();
      if (!any(best_.error < before)) break;
    }
    return best_;
  }

 private:
  HWY_NOINLINE void attempt(const Rgb& wanted, V table, const Modifiers& modifiers) {
    const Rgb codes = box_.limit(wanted);
    best_.consider({modifiers.around(widen(codes, box_.grid)).errorOf(half_), codes, table});
  }

  // The modifiers can make up for a wrong brightness but not for a wrong hue. So this tries the codes that
  // the seed rounds to as it gets brighter or darker: each step moves the channel that is furthest behind.
  HWY_INLINE void walkBrightness(const HalfFit& seed, int reach) {
    const Modifiers modifiers(seed.table, half_.holes);
    Rgb place;
    Rgb nearest;
    for (int c = 0; c < 3; ++c) {
      place[c] = box_.grid.place(seed.color[c]);
      nearest[c] = hn::Round(place[c]);
    }
    attempt(nearest, seed.table, modifiers);
    for (const float direction : {1.0f, -1.0f}) {
      Rgb codes = nearest;
      for (int step = 0; step < reach; ++step) {
        Rgb lag;
        for (int c = 0; c < 3; ++c) lag[c] = (place[c] - codes[c]) * splat(direction);
        const V most = hn::Max(hn::Max(lag[0], lag[1]), lag[2]);
        for (int c = 0; c < 3; ++c) codes[c] += hn::IfThenElseZero(lag[c] == most, splat(direction));
        attempt(codes, seed.table, modifiers);
      }
    }
  }

  HWY_INLINE void polish() {
    const HalfFit from = best_;
    const Modifiers modifiers(from.table, half_.holes);
    for (const float direction : {1.0f, -1.0f}) {
      for (int c = 0; c < 3; ++c) {
        Rgb codes = from.color;
        codes[c] += splat(direction);
        attempt(codes, from.table, modifiers);
      }
      const V table = within(from.table + splat(direction), zero(), splat(7));
      attempt(from.color, table, Modifiers(table, half_.holes));
    }
  }

  HalfFit best_;
  const HalfBlock& half_;
  const Box& box_;
};

}  // namespace texelkit::HWY_NAMESPACE::blocks::etc_fit
HWY_AFTER_NAMESPACE();

#endif
