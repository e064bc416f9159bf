// The ends that BC6H can store. Its lines run through the bits of halves, scaled to 16 bits: a space that is
// nearly logarithmic, so that an error in it is one in stops.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BC_BC6H_ENDS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BC_BC6H_ENDS_INL_H_
#undef TEXELKIT_BLOCKS_BC_BC6H_ENDS_INL_H_
#else
#define TEXELKIT_BLOCKS_BC_BC6H_ENDS_INL_H_
#endif

#include "blocks/bc/bc6h_modes.h"
#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::blocks::bc6h {

// The middle of the values that decode to a half. NaN becomes 0, and infinity the largest half.
HWY_INLINE V valueOfHalf(hn::Vec<Words> half, bool isSigned) {
  constexpr float kInfinity = 0x7c00;
  const V magnitude = hn::ConvertTo(Floats(), half & hn::Set(Words(), 0x7fff));
  const V middle = hn::Min(magnitude, splat(kInfinity - 1)) + splat(0.5f);
  const V value = hn::IfThenZeroElse(hn::Or(magnitude > splat(kInfinity), magnitude == zero()),
                                     hn::Round(middle * splat(isSigned ? 32.0f / 31 : 64.0f / 31)));
  const Mask negative = hn::RebindMask(Floats(), half > hn::Set(Words(), 0x7fff));
  return hn::IfThenElse(negative, isSigned ? hn::Neg(value) : zero(), value);
}

// The codes of a mode, and their values.
class Grid {
 public:
  HWY_INLINE Grid(int bits, bool isSigned)
      : step_(static_cast<float>(1 << (16 - bits))),
        highest_(static_cast<float>((1 << (bits - isSigned)) - 1)),
        lowest_(isSigned ? -highest_ : 0),
        full_(isSigned ? 32767 : 65535) {}

  HWY_INLINE V codeOf(V value) const {
    const V magnitude = hn::Floor((hn::Abs(value) + splat(0.5f)) * splat(1 / step_));
    return hn::Clamp(hn::CopySignToAbs(magnitude, value), splat(lowest_), splat(highest_));
  }

  HWY_INLINE V valueOf(V code) const {
    const V magnitude = hn::Abs(code);
    V value = hn::MulAdd(magnitude, splat(step_), splat(step_ > 1 ? step_ / 2 : 0));
    replace(magnitude == splat(highest_), value, splat(full_));
    return hn::IfThenZeroElse(magnitude == zero(), hn::CopySignToAbs(value, code));
  }

 private:
  float step_, highest_, lowest_, full_;
};

// The best ends of a subset for fixed indices. Moving them by x0 and x1 adds
// own[0] x0² + own[1] x1² + 2 shared x0 x1 to the error.
struct IdealLine {
  V ends[2][3];
  V own[2];
  V shared;
};

struct StoredEnds {
  V mode;
  V codes[4][3];
  V values[4][3];
};

// Gives the error that storing adds. The second end of a line makes up for the rounding of the first, and an
// end beyond the reach of the mode's differences is pulled in.
HWY_INLINE V storeInMode(const bc::Bc6hMode& mode, const IdealLine* lines, bool isSigned,
                         StoredEnds& stored) {
  const Grid grid(mode.baseBits, isSigned);
  V cost = zero();
  for (int subset = 0; subset < mode.subsets; ++subset) {
    const IdealLine& line = lines[subset];
    const V follows = line.shared / line.own[1];
    for (int c = 0; c < 3; ++c) {
      const bool relative = mode.otherBits[c] < mode.baseBits;
      const auto reach = static_cast<float>(relative ? 1 << (mode.otherBits[c] - 1) : 1 << 16);
      V misses[2] = {zero(), zero()};
      for (int end = 0; end < 2; ++end) {
        const int number = 2 * subset + end;
        V code = grid.codeOf(hn::NegMulAdd(follows, misses[0], line.ends[end][c]));
        if (number > 0) {
          code = hn::Clamp(code, stored.codes[0][c] - splat(reach), stored.codes[0][c] + splat(reach - 1));
        }
        stored.codes[number][c] = code;
        stored.values[number][c] = grid.valueOf(code);
        misses[end] = stored.values[number][c] - line.ends[end][c];
      }
      const V mixed = hn::MulAdd(line.shared + line.shared, misses[1], line.own[0] * misses[0]);
      cost = hn::MulAdd(mixed, misses[0], hn::MulAdd(line.own[1], square(misses[1]), cost));
    }
  }
  return cost;
}

// Modes trade the precision of the ends against how far apart they may be. Each lane takes what suits it.
HWY_NOINLINE inline StoredEnds storeEnds(const IdealLine* lines, int subsets, bool isSigned) {
  StoredEnds best{};
  V least = splat(kWorst);
  for (int number = 0; number < std::ssize(bc::kBc6hModes); ++number) {
    if (bc::kBc6hModes[number].subsets != subsets) continue;
    StoredEnds stored;
    const V cost = storeInMode(bc::kBc6hModes[number], lines, isSigned, stored);
    const Mask better = cost < least;
    replace(better, least, cost);
    replace(better, best.mode, splat(static_cast<float>(number)));
    for (int end = 0; end < 2 * subsets; ++end) {
      for (int c = 0; c < 3; ++c) {
        replace(better, best.codes[end][c], stored.codes[end][c]);
        replace(better, best.values[end][c], stored.values[end][c]);
      }
    }
  }
  return best;
}

}  // namespace texelkit::HWY_NAMESPACE::blocks::bc6h
HWY_AFTER_NAMESPACE();

#endif
