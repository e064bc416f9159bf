// Fits a part's end points to its weights, and rounds them in each way that its family has.
#if defined(TEXELKIT_BLOCKS_ASTC_SEARCH_ENDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ASTC_SEARCH_ENDS_INL_H_
#undef TEXELKIT_BLOCKS_ASTC_SEARCH_ENDS_INL_H_
#else
#define TEXELKIT_BLOCKS_ASTC_SEARCH_ENDS_INL_H_
#endif

#include "blocks/astc/search/lines-inl.h"
#include "blocks/astc/search/quantizer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::astc_search {

// One channel's least-squares ends, and what it costs to miss them.
struct ChannelFit {
  HWY_INLINE V errorOf(V first, V second) const {
    const V a = first - from, b = second - to;
    return hn::MulAdd(a, hn::MulAdd(a, fromCost, (b + b) * jointCost), b * b * toCost);
  }
  // The best second end beside a first that has moved.
  HWY_INLINE V secondFor(V first) const {
    return hn::MulAdd(from - first, jointCost / hn::MulAdd(fromCost, splat(0.02f), toCost), to);
  }
  // The best first end, given that the second must stay within a byte.
  HWY_INLINE V first() const { return swapped().secondFor(clamp(to, 0, 255)); }
  HWY_INLINE ChannelFit swapped() const { return {to, from, toCost, fromCost, jointCost}; }

  V from;
  V to;
  V fromCost;
  V toCost;
  V jointCost;
};

template <int kChannels>
struct LineFit {
  void fit(const Texels<kChannels>& texels, const Division& division, int part, int plane,
           const Moments<kChannels>& moments, const V* weights) {
    V sum = zero(), squares = zero(), products[kChannels];
    for (V& product : products) product = zero();
    for (int i = 0; i < texels.count; ++i) {
      const V weight = hn::IfThenElseZero(division.holds(part, i), weights[i] * splat(1.f / 64));
      sum += weight;
      squares = hn::MulAdd(weight, weight, squares);
      for (int c = 0; c < kChannels; ++c) products[c] = hn::MulAdd(weight, texels.values[i][c], products[c]);
    }
    const V mean = sum / moments.count;
    const V spread = squares - sum * mean;
    const V inverse =
        hn::IfThenElseZero(hn::Gt(spread, splat(1e-4f)), splat(1) / hn::Max(spread, splat(1e-4f)));
    for (int c = 0; c < kChannels; ++c) {
      const V slope = (products[c] - sum * moments.mean[c]) * inverse;
      const V from = hn::NegMulAdd(slope, mean, moments.mean[c]);
      const V cost = splat(texels.scaleOf(c) * texels.scaleOf(c));
      const ChannelFit fitted{texels.fromStored(from, c), texels.fromStored(from + slope, c),
                              (moments.count - sum - sum + squares) * cost, squares * cost,
                              (sum - squares) * cost};
      for (const auto member : {&ChannelFit::from, &ChannelFit::to, &ChannelFit::fromCost,
                                &ChannelFit::toCost, &ChannelFit::jointCost}) {
        channels[c].*member =
            plane == 0 ? fitted.*member
                       : hn::IfThenElse(division.inPlane(1, c), fitted.*member, channels[c].*member);
      }
    }
  }

  HWY_INLINE Line<kChannels> unrounded() const {
    Line<kChannels> line;
    for (int c = 0; c < kChannels; ++c) {
      line.from[c] = clamp(channels[c].first(), 0, 255);
      line.to[c] = clamp(channels[c].secondFor(line.from[c]), 0, 255);
    }
    return line;
  }

  ChannelFit channels[kChannels];
};

template <int kChannels>
struct CodedLine {
  HWY_INLINE void replaceWhere(Mask where, const CodedLine& other) {
    for (int c = 0; c < kChannels; ++c) {
      replace(where, line.from[c], other.line.from[c]);
      replace(where, line.to[c], other.line.to[c]);
    }
    for (int i = 0; i < 2 * kChannels; ++i) replace(where, values[i], other.values[i]);
    replace(where, error, other.error);
  }

  // As in Encoding::colors.
  V values[2 * kChannels];
  // As the decoder will have it.
  Line<kChannels> line;
  // Beyond that of the least-squares ends.
  V error;
};

template <int kChannels>
class LineCoder {
 public:
  using Coded = CodedLine<kChannels>;

  HWY_INLINE LineCoder(const LineFit<kChannels>& fit, const ColorQuantizer& quantizer)
      : fit_(fit.channels), quantizer_(quantizer) {}

  // In an end mode without offsets.
  Coded plain(V family) const {
    const Mask grey = hn::Eq(family, splat(static_cast<float>(Family::Grey)));
    const Mask shades = hn::Eq(family, splat(static_cast<float>(Family::Shades)));
    const Mask free = hn::Not(hn::Or(grey, shades));
    Coded coded = any(free) ? rising() : any(shades) ? asShades() : asGrey();
    if (any(free)) {
      const Coded contracted = paired(false, true, zero());
      coded.replaceWhere(hn::Lt(contracted.error, coded.error), contracted);
      if (any(shades)) coded.replaceWhere(shades, asShades());
    }
    if (any(grey) && any(hn::Not(grey))) coded.replaceWhere(grey, asGrey());
    return coded;
  }

  // Of the free family. The error is kWorst where neither form keeps the order that it needs.
  Coded withOffsets() const {
    Coded coded = paired(true, false, zero());
    const Coded contracted = paired(true, true, zero());
    coded.replaceWhere(hn::Lt(contracted.error, coded.error), contracted);
    return coded;
  }

 private:
  struct Pair {
    V values[2];
    // What they stand for. With an offset, the second is not clamped yet.
    V first;
    V second;
  };

  HWY_INLINE Pair directPair(const ChannelFit& fit) const {
    const V first = quantizer_.nearest(fit.first());
    const V second = quantizer_.nearest(fit.secondFor(first));
    return {{first, second}, first, second};
  }

  // The first value has the base's lower 7 bits. The second has its top bit, then 6 of a signed offset.
  HWY_INLINE Pair offsetPair(const ChannelFit& fit) const {
    const V half = splat(0.5f);
    const V base = fit.first();
    const V top = hn::IfThenElseZero(hn::Gt(base, splat(127.5f)), splat(128));
    const V low = quantizer_.nearest(hn::MulAdd(base - top, splat(2), half));
    const V first = hn::Floor(low * half) + top;
    const V wanted = hn::Min(fit.secondFor(first), splat(255)) - first;
    const Mask negative = hn::Lt(wanted, splat(-0.5f));
    // Short of the limits, past which rounding would flip the sign.
    const V limit = hn::NegMulAdd(quantizer_.step(), splat(0.25f), splat(31.5f));
    const V wrapped =
        hn::IfThenElse(negative, hn::Min(hn::Max(wanted, hn::Neg(limit)), splat(-1)) + splat(64),
                       hn::Min(hn::Max(wanted, zero()), limit));
    const V high = quantizer_.nearest(hn::MulAdd(wrapped, splat(2), top + half));
    const V bits = hn::Floor((high - top) * half);
    return {{low, high}, first, first + bits - hn::IfThenElseZero(hn::Ge(bits, splat(32)), splat(64))};
  }

  // Contracted ends are stored in falling order, with red and green twice as far from blue. `apart` darkens
  // the first end and brightens the second.
  HWY_NOINLINE Coded paired(bool offsets, bool contracted, V apart) const {
    Coded coded;
    V rise = zero();
    Pair blue{{zero(), zero()}, zero(), zero()};
    for (int c = kChannels - 1; c >= 0; --c) {
      ChannelFit fit = contracted ? fit_[c].swapped() : fit_[c];
      if (c < 3) {
        fit.from -= apart;
        fit.to += apart;
      }
      if (contracted && c < 2) {
        fit.from = fit.from + fit.from + splat(0.5f) - blue.first;
        fit.to = fit.to + fit.to + splat(0.5f) - blue.second;
      }
      Pair pair = offsets ? offsetPair(fit) : directPair(fit);
      if (c < 3) rise += pair.second - pair.first;
      if (c == 2) blue = pair;
      if (contracted && c < 2) {
        pair.first = hn::Floor((pair.first + blue.first) * splat(0.5f));
        pair.second = hn::Floor((pair.second + blue.second) * splat(0.5f));
      }
      pair.second = clamp(pair.second, 0, 255);
      if (contracted) std::swap(pair.first, pair.second);
      set(coded, c, pair);
    }
    measure(coded);
    replace(contracted ? hn::Ge(rise, zero()) : hn::Lt(rise, zero()), coded.error, splat(kWorst));
    return coded;
  }

  // Pushes the ends apart until they keep their order when rounded. At the latest they meet the limits of a
  // byte.
  HWY_INLINE Coded rising() const {
    V fall = zero();
    for (int c = 0; c < 3; ++c) fall += fit_[c].from - fit_[c].to;
    V apart = hn::Max(fall * splat(1.f / 6), zero());
    Coded coded = paired(false, false, apart);
    for (V push = quantizer_.step() * splat(0.15f);; push += push) {
      const Mask fallen = hn::Eq(coded.error, splat(kWorst));
      if (!any(fallen)) return coded;
      coded.replaceWhere(fallen, paired(false, false, apart + push));
    }
  }

  HWY_NOINLINE Coded asGrey() const {
    ChannelFit grey = fit_[0];
    grey.from = (fit_[0].from + fit_[1].from + fit_[2].from) * splat(1.f / 3);
    grey.to = (fit_[0].to + fit_[1].to + fit_[2].to) * splat(1.f / 3);
    Coded coded;
    const Pair pair = directPair(grey);
    for (int c = 0; c < 3; ++c) set(coded, c, pair);
    return withAlpha(coded);
  }

  // The first end is the second times a scale, rounded down.
  HWY_NOINLINE Coded asShades() const {
    const V fromCost = fit_[0].fromCost, toCost = fit_[0].toCost, jointCost = fit_[0].jointCost;
    V from[3], to[3], middle[3], bright[3];
    for (int c = 0; c < 3; ++c) {
      from[c] = fit_[c].from + splat(0.5f);
      to[c] = fit_[c].to;
      middle[c] = from[c] + to[c];
    }
    V code = quantizer_.nearest(splat(256) * dot<3>(from, middle) / hn::Max(dot<3>(to, middle), splat(1)));
    const V scale = code * splat(1.f / 256);
    const V fromShare = hn::MulAdd(scale, fromCost, jointCost),
            toShare = hn::MulAdd(scale, jointCost, toCost);
    const V inverse = splat(1) / (hn::MulAdd(scale, fromShare, toShare) + splat(kTiny));
    for (int c = 0; c < 3; ++c) {
      bright[c] = quantizer_.nearest((from[c] * fromShare + to[c] * toShare) * inverse);
      from[c] = fit_[c].swapped().secondFor(bright[c]) + splat(0.5f);
    }
    code = quantizer_.nearest(splat(256) * dot<3>(from, bright) / hn::Max(dot<3>(bright, bright), splat(1)));
    Coded coded;
    for (int c = 0; c < 3; ++c) {
      coded.line.from[c] = hn::Floor(bright[c] * code * splat(1.f / 256));
      coded.values[c] = coded.line.to[c] = bright[c];
      coded.values[3 + c] = code;
    }
    return withAlpha(coded);
  }

  HWY_INLINE Coded withAlpha(Coded& coded) const {
    if constexpr (kChannels == 4) set(coded, 3, directPair(fit_[3]));
    measure(coded);
    return coded;
  }

  static HWY_INLINE void set(Coded& coded, int channel, const Pair& pair) {
    coded.values[2 * channel] = pair.values[0];
    coded.values[2 * channel + 1] = pair.values[1];
    coded.line.from[channel] = pair.first;
    coded.line.to[channel] = pair.second;
  }

  HWY_INLINE void measure(Coded& coded) const {
    coded.error = zero();
    for (int c = 0; c < kChannels; ++c) coded.error += fit_[c].errorOf(coded.line.from[c], coded.line.to[c]);
  }

  const ChannelFit* fit_;
  const ColorQuantizer& quantizer_;
};

}  // namespace texelkit::HWY_NAMESPACE::astc_search
HWY_AFTER_NAMESPACE();

#endif
