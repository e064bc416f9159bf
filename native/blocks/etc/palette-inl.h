// Texels, the four colours that they choose from, and the error of that choice: what all modes share.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_ETC_PALETTE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_ETC_PALETTE_INL_H_
#undef TEXELKIT_BLOCKS_ETC_PALETTE_INL_H_
#else
#define TEXELKIT_BLOCKS_ETC_PALETTE_INL_H_
#endif

#include "blocks/etc/layout.h"
#include "blocks/etc/tables.h"
#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::etc_fit {

using etc::Mode;

HWY_INLINE V number(int value) { return splat(static_cast<float>(value)); }
HWY_INLINE V number(Mode mode) { return number(static_cast<int>(mode)); }
HWY_INLINE V within(V v, V lowest, V highest) { return hn::Min(hn::Max(v, lowest), highest); }
HWY_INLINE V toByte(V v) { return within(v, zero(), splat(255)); }

// Each lane's own entry of a table of eight.
template <class Entry>
HWY_INLINE V lookUp(V index, Entry entry) {
  V value = number(entry(0));
  for (int i = 1; i < 8; ++i) replace(index == number(i), value, number(entry(i)));
  return value;
}

// The codes of a component with 4 to 7 bits.
struct Grid {
  constexpr explicit Grid(int bits)
      : top(static_cast<float>((1 << bits) - 1)),
        step(static_cast<float>(256 >> bits) * (1 + 1 / (top + 1))) {}

  HWY_INLINE V place(V value) const { return value * splat(top / 255); }
  HWY_INLINE V limit(V code) const { return within(code, zero(), splat(top)); }
  HWY_INLINE V nearest(V value) const { return limit(hn::Round(place(value))); }
  HWY_INLINE V widen(V code) const { return hn::Floor(code * splat(step)); }

  float top;
  float step;
};

struct Rgb {
  HWY_INLINE V& operator[](int channel) { return channels[channel]; }
  HWY_INLINE const V& operator[](int channel) const { return channels[channel]; }

  V channels[3];
};

HWY_INLINE Rgb grey(V value) { return {{value, value, value}}; }
HWY_INLINE Rgb widen(const Rgb& codes, Grid grid) {
  return {{grid.widen(codes[0]), grid.widen(codes[1]), grid.widen(codes[2])}};
}
HWY_INLINE Rgb shade(const Rgb& base, V modifier) {
  return {{toByte(base[0] + modifier), toByte(base[1] + modifier), toByte(base[2] + modifier)}};
}
HWY_INLINE V dot(const Rgb& a, const Rgb& b) {
  return hn::MulAdd(a[2], b[2], hn::MulAdd(a[1], b[1], a[0] * b[0]));
}
HWY_INLINE V sumOf(const Rgb& color) { return color[0] + color[1] + color[2]; }
HWY_INLINE void replace(Mask where, Rgb& color, const Rgb& other) {
  for (int c = 0; c < 3; ++c) blocks::replace(where, color[c], other[c]);
}
using blocks::replace;

struct Texel {
  Rgb color;
  V weight;  // 0 where it is transparent, or else 1
};

// A block, or a half of one.
template <int kCount>
struct Group {
  HWY_INLINE void summarize() {
    V count = energy = zero();
    mean = grey(zero());
    for (const auto& [color, weight] : texels) {
      count += weight;
      energy = hn::MulAdd(dot(color, color), weight, energy);
      for (int c = 0; c < 3; ++c) mean[c] = hn::MulAdd(color[c], weight, mean[c]);
    }
    for (V& sum : mean.channels) sum /= hn::Max(count, splat(1));
  }

  Texel texels[kCount];
  Rgb mean;
  V energy;    // the sum of the squared lengths
  Mask holes;  // whether the whole block has a transparent texel
};

using Block = Group<16>;

// The colours by index. Where index 2 is transparent it repeats index 0, and so is never chosen.
class Palette {
 public:
  HWY_INLINE void set(int index, const Rgb& color) {
    for (int c = 0; c < 3; ++c) factors_[index][c] = color[c] * splat(-2);
    lengths_[index] = dot(color, color);
  }

  // The squared distance, less the texel's own squared length. It is exact for whole numbers.
  HWY_INLINE V cost(int index, const Rgb& color) const {
    V sum = lengths_[index];
    for (int c = 0; c < 3; ++c) sum = hn::MulAdd(factors_[index][c], color[c], sum);
    return sum;
  }

  template <int kCount>
  HWY_INLINE V errorOf(const Group<kCount>& group) const {
    V error = group.energy;
    for (const auto& [color, weight] : group.texels) {
      const V least =
          hn::Min(hn::Min(cost(0, color), cost(1, color)), hn::Min(cost(2, color), cost(3, color)));
      error = hn::MulAdd(least, weight, error);
    }
    return error;
  }

  struct Pick {
    V label;
    V cost;
  };

  // The label of the nearest colour, or of the first among equals.
  HWY_INLINE Pick pick(const Rgb& color, const V (&labels)[4]) const {
    Pick best{labels[0], cost(0, color)};
    for (int index = 1; index < 4; ++index) {
      const V each = cost(index, color);
      replace(each < best.cost, best.label, labels[index]);
      best.cost = hn::Min(best.cost, each);
    }
    return best;
  }

  HWY_INLINE V indexOf(const Texel& texel) const {
    const V indices[4] = {zero(), splat(1), splat(2), splat(3)};
    return hn::IfThenElse(texel.weight > zero(), pick(texel.color, indices).label, splat(2));
  }

 private:
  Rgb factors_[4];
  V lengths_[4];
};

// An etc::ColorBlock in each lane, without its indices.
struct Encoding {
  HWY_INLINE void consider(const Encoding& other) {
    const Mask better = other.error < error;
    replace(better, error, other.error);
    replace(better, mode, other.mode);
    for (int i = 0; i < 3; ++i) replace(better, colors[i], other.colors[i]);
    for (int i = 0; i < 2; ++i) replace(better, tables[i], other.tables[i]);
    replace(better, flip, other.flip);
  }

  V error;
  V mode;
  Rgb colors[3];
  V tables[2];
  V flip;
};

HWY_INLINE Encoding noEncoding(Mode mode) {
  const Rgb black = grey(zero());
  return {splat(kWorst), number(mode), {black, black, black}, {zero(), zero()}, zero()};
}

}  // namespace texelkit::HWY_NAMESPACE::blocks::etc_fit
HWY_AFTER_NAMESPACE();

#endif
