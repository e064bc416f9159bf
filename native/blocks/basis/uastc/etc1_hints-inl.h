// Chooses ETC1's hints by doing what a transcoder does with them, and measuring that against the source.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_ETC1_HINTS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_ETC1_HINTS_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_ETC1_HINTS_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_ETC1_HINTS_INL_H_
#endif

#include "blocks/basis/uastc/job_lanes-inl.h"
#include "blocks/etc/tables.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

constexpr int kBiases = 32;
constexpr float kDarker = 0;
constexpr float kBrighter = 26;

// How many codes a bias moves a channel of a half's colour.
constexpr int moveOf(int bias, int half, int channel) {
  // Those that move one channel of one half: by half, direction and channel.
  constexpr int kSingle[2][2][3] = {{{2, 5, 6}, {7, 11, 15}}, {{18, 19, 20}, {21, 24, 8}}};
  for (int i = 0; i < 12; ++i) {
    if (kSingle[i / 6][i / 3 % 2][i % 3] == bias)
      return i / 6 == half && i % 3 == channel ? i / 3 % 2 * 2 - 1 : 0;
  }
  constexpr int kByHalf[5][2] = {{-1, 0}, {1, -1}, {0, 1}, {0, -1}, {1, 0}};
  if (bias >= 27) return kByHalf[bias - 27][half];
  constexpr int kPowers[3] = {1, 3, 9};
  return bias == 10 ? -2 : bias / kPowers[channel] % 3 - 1;
}

// By bias, then four bytes for each half: the moves, plus two.
inline constexpr auto kBiasMoves = [] {
  std::array<std::array<uint8_t, 8>, kBiases> moves{};
  for (int bias = 0; bias < kBiases; ++bias) {
    for (int i = 0; i < 6; ++i)
      moves[bias][i / 3 * 4 + i % 3] = static_cast<uint8_t>(moveOf(bias, i / 3, i % 3) + 2);
  }
  return moves;
}();

struct Etc1Choice {
  HWY_INLINE void keepBetter(const Etc1Choice& other) {
    const Mask better = other.error < error;
    replace(better, error, other.error);
    replace(better, flips, other.flips);
    replace(better, isDifferential, other.isDifferential);
    replace(better, bias, other.bias);
    for (int half = 0; half < 2; ++half) replace(better, tables[half], other.tables[half]);
  }

  V error;
  V flips;  // 1 or 0, like the next
  V isDifferential;
  V bias;
  V tables[2];
};

// A block cut into its two halves one way or the other.
class Etc1Halves {
 public:
  HWY_NOINLINE Etc1Halves(const Plane* source, const Plane* decoded, V flips, Mask hasBias)
      : flips_(flips), hasBias_(hasBias) {
    const auto texel = [&](const Plane& plane, int i) HWY_ATTR {
      return hn::IfThenElse(flips > zero(), plane[i], plane[i % 4 * 4 + i / 4]);
    };
    for (int h = 0; h < 2; ++h) {
      Half& half = halves_[h];
      for (V& sum : half.decodedSums) sum = zero();
      for (int i = 0; i < 8; ++i) {
        V color[3];
        for (int c = 0; c < 3; ++c) {
          half.source[i][c] = texel(source[c], 8 * h + i);
          color[c] = texel(decoded[c], 8 * h + i);
          half.decodedSums[c] += color[c];
        }
        half.lumas[i] = lumaOf(color);
      }
    }
  }

  // Whether the halves' colours are near enough for the second to be stored as a difference.
  HWY_INLINE V fitsDifferential() const {
    V widest = zero();
    for (int c = 0; c < 3; ++c) {
      const V difference = codeOf(1, c, splat(31)) - codeOf(0, c, splat(31));
      widest = hn::Max(widest, hn::Abs(difference + splat(0.5f)));
    }
    return hn::IfThenElseZero(widest < splat(4), splat(1));
  }

  // With the best tables.
  HWY_NOINLINE Etc1Choice choose(V isDifferential, V bias) const {
    Etc1Choice choice{zero(), flips_, isDifferential, bias, {zero(), zero()}};
    const Bases bases = basesOf(isDifferential, bias);
    for (int h = 0; h < 2; ++h) {
      const V baseLuma = lumaOf(bases.colors[h]);
      V reach = zero();
      for (const V& luma : halves_[h].lumas) reach = hn::Max(reach, hn::AbsDiff(luma, baseLuma));
      V least = splat(kWorst);
      for (int table = 0; table < 8; ++table) {
        // Once a table reaches well beyond all texels, wider ones do worse.
        const Mask isOpen =
            reach * splat(1.5f / 256) >= splatWhole(table == 0 ? 0 : etc::kIntensityModifiers[table - 1][3]);
        if (!any(isOpen)) break;
        const auto& modifiers = etc::kIntensityModifiers[table];
        const V error = measure<false>(halves_[h], bases.colors[h], splatWhole(modifiers[2]),
                                       splatWhole(modifiers[3]), nullptr);
        const Mask better = hn::And(isOpen, error < least);
        replace(better, least, error);
        replace(better, choice.tables[h], splatWhole(table));
      }
      choice.error += least;
    }
    return choice;
  }

  // Of a choice that was made for another block.
  HWY_NOINLINE V errorOf(const Etc1Choice& choice) const {
    const Bases bases = basesOf(choice.isDifferential, choice.bias);
    V misses[3];
    return measureTable(0, bases, choice, misses) + measureTable(1, bases, choice, misses);
  }

  // The bias that would be best if no texel changed its modifier.
  HWY_NOINLINE V likeliestBias(const Etc1Choice& choice) const {
    const Bases bases = basesOf(choice.isDifferential, choice.bias);
    const V limit = limitOf(choice.isDifferential);
    V costs[8][4];
    for (int h = 0; h < 2; ++h) {
      V misses[3];
      measureTable(h, bases, choice, misses);
      for (int c = 0; c < 3; ++c) {
        const V code = codeOf(h, c, limit);
        const V ideal = hn::NegMulAdd(misses[c], splat(1.0f / 8), bases.colors[h][c]);
        for (int move = 0; move < 4; ++move)
          costs[4 * h + c][move] = square(widen(moved(code, splatWhole(move - 2), limit), limit) - ideal);
      }
    }
    V least = splat(kWorst);
    V likeliest = zero();
    for (int bias = 0; bias < kBiases; ++bias) {
      V cost = zero();
      for (const int i : {0, 1, 2, 4, 5, 6}) cost += costs[i][kBiasMoves[bias][i]];
      replace(cost < least, likeliest, splatWhole(bias));
      least = hn::Min(least, cost);
    }
    return likeliest;
  }

 private:
  struct Half {
    V source[8][3];
    V lumas[8];
    V decodedSums[3];
  };

  struct Bases {
    V colors[2][3];
  };

  // Times 256.
  static HWY_INLINE V lumaOf(const V* color) {
    return hn::MulAdd(color[0], splat(54), hn::MulAdd(color[1], splat(183), color[2] * splat(19)));
  }

  static HWY_INLINE V limitOf(V isDifferential) { return hn::MulAdd(isDifferential, splat(16), splat(15)); }

  static HWY_INLINE V widen(V code, V limit) {
    return hn::Floor(code * hn::IfThenElse(limit > splat(15), splat(8.25f), splat(17)));
  }

  HWY_INLINE V codeOf(int half, int channel, V limit) const {
    return hn::Floor(hn::MulAdd(halves_[half].decodedSums[channel], limit, splat(1020.5f)) *
                     splat(1.0f / 2040));
  }

  // At either end of the range, the moves are shifted or mirrored so that they stay distinct.
  HWY_INLINE V moved(V code, V move, V limit) const {
    V result = code + move;
    replace(result < zero(), result, code - move);
    replace(code == zero(), result, hn::IfThenElse(move < splat(-1), splat(3), move + splat(1)));
    replace(code == limit, result, code + move - splat(1));
    return hn::IfThenElse(hasBias_, result, code);
  }

  HWY_INLINE Bases basesOf(V isDifferential, V bias) const {
    const LaneValues biases(bias);
    V moves[2][4];
    spreadBytes([&](size_t lane) { return kBiasMoves[biases[lane]]; },
                [&](int half, int c, V values) HWY_ATTR { moves[half][c] = values - splat(2); });
    const V limit = limitOf(isDifferential);
    Bases bases;
    for (int c = 0; c < 3; ++c) {
      const V first = moved(codeOf(0, c, limit), moves[0][c], limit);
      V second = moved(codeOf(1, c, limit), moves[1][c], limit);
      replace(isDifferential > zero(), second, hn::Clamp(second, first - splat(4), first + splat(3)));
      bases.colors[0][c] = widen(first, limit);
      bases.colors[1][c] = widen(second, limit);
    }
    return bases;
  }

  HWY_NOINLINE V measureTable(int half, const Bases& bases, const Etc1Choice& choice, V* misses) const {
    const LaneValues tables(choice.tables[half]);
    const V small = gather([&](size_t lane) { return etc::kIntensityModifiers[tables[lane]][2]; });
    const V large = gather([&](size_t lane) { return etc::kIntensityModifiers[tables[lane]][3]; });
    return measure<true>(halves_[half], bases.colors[half], small, large, misses);
  }

  // Each texel takes the colour that is nearest in luma. `misses` gets the sums of each channel's misses.
  template <bool kSumsMisses>
  static HWY_INLINE V measure(const Half& half, const V* base, V small, V large, V* misses) {
    const V modifiers[4] = {hn::Neg(large), hn::Neg(small), small, large};
    V colors[4][3], lumas[4], bounds[3], errors[3];
    for (int rank = 0; rank < 4; ++rank) {
      for (int c = 0; c < 3; ++c) {
        const V value = base[c] + modifiers[rank];
        colors[rank][c] = rank < 2 ? hn::Max(value, zero()) : hn::Min(value, splat(255));
      }
      lumas[rank] = lumaOf(colors[rank]);
    }
    for (int i = 0; i < 3; ++i) {
      bounds[i] = (lumas[i] + lumas[i + 1]) * splat(0.5f);
      errors[i] = zero();
      if constexpr (kSumsMisses) misses[i] = zero();
    }
    for (int i = 0; i < 8; ++i) {
      const Mask above[3] = {half.lumas[i] >= bounds[0], half.lumas[i] >= bounds[1],
                             half.lumas[i] >= bounds[2]};
      for (int c = 0; c < 3; ++c) {
        const V value = hn::IfThenElse(above[1], hn::IfThenElse(above[2], colors[3][c], colors[2][c]),
                                       hn::IfThenElse(above[0], colors[1][c], colors[0][c]));
        const V miss = value - half.source[i][c];
        errors[c] = hn::MulAdd(miss, miss, errors[c]);
        if constexpr (kSumsMisses) misses[c] += miss;
      }
    }
    return errors[0] + errors[1] + errors[2];
  }

  V flips_;
  Mask hasBias_;
  Half halves_[2];
};

HWY_INLINE Etc1Choice chooseEtc1(const Plane* source, const Plane* decoded, Mask hasBias, int effort) {
  const V noBias = splat(uastc::kNoEtcBias);
  Etc1Choice best{splat(kWorst), zero(), zero(), noBias, {zero(), zero()}};
  for (const float flips : {0.0f, 1.0f}) {
    const Etc1Halves halves(source, decoded, splat(flips), hasBias);
    const V isDifferential = halves.fitsDifferential();
    best.keepBetter(halves.choose(isDifferential, noBias));
    if (effort >= 3) best.keepBetter(halves.choose(splat(1) - isDifferential, noBias));
  }
  const Etc1Halves halves(source, decoded, best.flips, hasBias);
  best.keepBetter(halves.choose(best.isDifferential, halves.likeliestBias(best)));
  // Moving all channels alike changes the texels' modifiers, which the estimate cannot foresee.
  for (const float bias : {kDarker, kBrighter}) {
    if (effort >= 2) best.keepBetter(halves.choose(best.isDifferential, splat(bias)));
  }

  for (int bias = 0; effort >= 8 && bias < kBiases; ++bias)
    best.keepBetter(halves.choose(best.isDifferential, splatWhole(bias)));
  return best;
}

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
