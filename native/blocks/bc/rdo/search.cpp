// Each lane estimates the error of one entry of a table.
#include "blocks/bc/rdo/search.h"

#include "blocks/bc/rdo/rate.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/bc/rdo/search.cpp"
#include <hwy/foreach_target.h>

#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;
using namespace bc::field;
using bc::Loan;
using bc::Shape;
using bc::Target;

// As many entries of a group as there are lanes.
struct Entries {
  HWY_INLINE V operator[](int field) const { return hn::Load(Floats(), group[field].values + first); }

  const bc::Field* group;
  size_t first;
};

HWY_INLINE Mask hasBit(hn::Vec<Words> bits, int bit) {
  return hn::RebindMask(Floats(), hn::TestBit(bits, hn::Set(Words(), 1 << bit)));
}

template <int kChannels>
HWY_INLINE V varianceOf(const Target& target) {
  float sum = 0;
  for (int c = 0; c < kChannels; ++c) sum += target.variance[c];
  return splat(sum);
}

template <int kChannels>
HWY_INLINE V errorOfWhole(Entries entries, const Target& target) {
  V errors[4] = {zero(), zero(), zero(), zero()};
  for (int c = 0; c < kChannels; ++c) {
    HWY_UNROLL(16)
    for (int i = 0; i < 16; ++i) {
      const V miss = entries[kTexels + 16 * c + i] - splat(target.texels[i][c]);
      errors[i % 4] = hn::MulAdd(miss, miss, errors[i % 4]);
    }
  }
  return (errors[0] + errors[1]) + (errors[2] + errors[3]);
}

// A line of the entries, seen from the target's mean.
template <int kChannels>
struct CenteredLine {
  HWY_INLINE CenteredLine(Entries entries, int number, const Target& target) {
    const int first = kLines + number * kLineFields;
    steps = entries[first + kSteps];
    stepLength = entries[first + kStepLength];
    for (int c = 0; c < kChannels; ++c) {
      origin[c] = entries[first + kOrigin + c] - splat(target.mean[c]);
      toPlace[c] = entries[first + kToPlace + c];
      offset = hn::NegMulAdd(origin[c], toPlace[c], offset);
      distance = hn::MulAdd(origin[c], origin[c], distance);
    }
  }

  HWY_INLINE V placeOf(const bc::Rgba& texel) const {
    V place = offset;
    for (int c = 0; c < kChannels; ++c) place = hn::MulAdd(splat(texel[c]), toPlace[c], place);
    return place;
  }

  V steps, stepLength, origin[kChannels], toPlace[kChannels];
  V offset = zero();
  V distance = zero();  // squared, of the origin
};

// By how many squared steps the nearest index is better than the origin.
HWY_INLINE V gainAt(V place, V highest, V sum) {
  const V index = hn::Round(hn::Clamp(place, zero(), highest));
  return hn::MulAdd(index, hn::MulSub(splat(2), place, index), sum);
}

HWY_INLINE V highestIndex(V steps, Mask isAnchor) {
  return hn::IfThenElse(isAnchor, (steps - splat(1)) * splat(0.5f), steps);
}

// Both lines of a dual block have the whole origin.
template <int kChannels, int kCount>
HWY_INLINE V errorWithEnds(Entries entries, const Target& target) {
  V error = varianceOf<kChannels>(target);
  for (int number = 0; number < kCount; ++number) {
    const CenteredLine<kChannels> line(entries, number, target);
    if (number == 0) error = hn::MulAdd(line.distance, splat(16), error);
    V gain = gainAt(line.placeOf(target.centered[0]), highestIndex(line.steps, entries[kAnchors] > zero()),
                    zero());
    for (int i = 1; i < 16; ++i) gain = gainAt(line.placeOf(target.centered[i]), line.steps, gain);
    error = hn::NegMulAdd(gain, line.stepLength, error);
  }
  return error;
}

HWY_INLINE V errorWithSplitEnds(Entries entries, const Target& target) {
  const CenteredLine<4> first(entries, 0, target);
  const CenteredLine<4> second(entries, 1, target);
  const auto secondTexels = hn::ConvertTo(Words(), entries[kSecondTexels]);
  const auto anchors = hn::ConvertTo(Words(), entries[kAnchors]);
  V apart[4];
  for (int c = 0; c < 4; ++c) apart[c] = (first.origin[c] - second.origin[c]) * splat(2);
  V error = hn::MulAdd(first.distance, splat(16), varianceOf<4>(target));
  for (int i = 0; i < 16; ++i) {
    const bc::Rgba& texel = target.centered[i];
    const Mask isSecond = hasBit(secondTexels, i);
    const V place = hn::IfThenElse(isSecond, second.placeOf(texel), first.placeOf(texel));
    const V gain = gainAt(place, highestIndex(first.steps, hasBit(anchors, i)), zero());
    // How much further the second origin is from the texel than the first.
    V further = second.distance - first.distance;
    for (int c = 0; c < 4; ++c) further = hn::MulAdd(splat(texel[c]), apart[c], further);
    error += hn::IfThenElse(isSecond, hn::NegMulAdd(gain, second.stepLength, further),
                            hn::Neg(gain) * first.stepLength);
  }
  return error;
}

template <int kChannels, Shape kShape>
HWY_INLINE V errorWithIndices(Entries entries, const Target& target) {
  constexpr int kCount = patternsOf(kShape);
  V along[kCount][kChannels];
  for (auto& pattern : along) {
    for (V& sum : pattern) sum = zero();
  }
  for (int i = 0; i < 16; ++i) {
    for (int k = 0; k < kCount; ++k) {
      const V pattern = entries[kPatterns + 16 * k + i];
      for (int c = 0; c < kChannels; ++c)
        along[k][c] = hn::MulAdd(pattern, splat(target.centered[i][c]), along[k][c]);
    }
  }
  V error = varianceOf<kChannels>(target) + entries[kRoundingError];
  for (int c = 0; c < kChannels; ++c) {
    V gain = square(along[0][c]);
    if constexpr (kShape == Shape::Dual) replace(entries[kIsLone + c] > zero(), gain, square(along[1][c]));
    if constexpr (kShape == Shape::Split) {
      gain = hn::MulAdd(along[1][c], along[1][c], hn::MulAdd(along[2][c], along[2][c], gain));
      if (c == 3) replace(entries[kOpaque] > zero(), gain, square(splat(255 - target.mean[3])) * splat(-16));
    }
    error -= gain;
  }
  if constexpr (kChannels < 4) replace(along[0][0] * entries[kOrder] < zero(), error, splat(kWorst));
  return error;
}

// What an entry's loan would cost.
HWY_INLINE V costOf(Entries entries, V error, const bc::Query& query) {
  const V distance = splat(static_cast<float>(query.position)) - entries[kPosition];
  const V logarithm = hn::MulAdd(hn::ConvertTo(Floats(), hn::BitCast(Words(), distance)),
                                 splat(1.0f / (1 << 23)), splat(bc::kRepeatBits - 127));
  const V cost = hn::MulAdd(logarithm + entries[kOwnBits], splat(query.errorPerBit), hn::Abs(error));
  return hn::IfThenElse(distance > splat(bc::kWindowBytes), splat(kWorst), cost);
}

template <Loan kLoan, Shape kShape, int kChannels>
HWY_INLINE V errorOf(Entries entries, const Target& target) {
  if constexpr (kLoan == Loan::Whole) {
    return errorOfWhole<kChannels>(entries, target);
  } else if constexpr (kLoan == Loan::Indices) {
    return errorWithIndices<kChannels, kShape>(entries, target);
  } else if constexpr (kShape == Shape::Split) {
    return errorWithSplitEnds(entries, target);
  } else {
    return errorWithEnds < kChannels, kShape == Shape::One ? 1 : 2 > (entries, target);
  }
}

template <Loan kLoan, Shape kShape, int kChannels>
bc::Estimates search(const bc::Field* table, int groups, const bc::Query& query) {
  bc::Estimates estimates;
  const auto numberBits = hn::Set(Words(), (1 << bc::kEntryBits) - 1);
  for (size_t first = 0; first < bc::kGroupSize; first += kBlockLanes) {
    auto least = hn::BitCast(Words(), splat(kWorst));
    for (int group = 0; group < groups; ++group) {
      const Entries entries{table + static_cast<size_t>(group) * countOf(kLoan, kShape, kChannels), first};
      const V cost = costOf(entries, errorOf<kLoan, kShape, kChannels>(entries, query.target), query);
      const auto numbers = hn::Iota(Words(), group * bc::kGroupSize + static_cast<int>(first));
      // Positive floats sort like integers.
      least = hn::Min(least, hn::AndNot(numberBits, hn::BitCast(Words(), cost)) | numbers);
    }
    hn::StoreU(least, Words(), estimates.data() + first);
  }
  return estimates;
}

template <Loan kLoan>
bc::Search searchFor(Shape shape, int channels) {
  if constexpr (kLoan != Loan::Whole) {
    if (shape == Shape::Split) return search<kLoan, Shape::Split, 4>;
    if (shape == Shape::Dual) return search<kLoan, Shape::Dual, 4>;
  }
  if (channels == 4) return search<kLoan, Shape::One, 4>;
  return channels == 3 ? search<kLoan, Shape::One, 3> : search<kLoan, Shape::One, 1>;
}

bc::Search chooseSearch(Loan loan, Shape shape, int channels) {
  if (loan == Loan::Whole) return searchFor<Loan::Whole>(shape, channels);
  return loan == Loan::Ends ? searchFor<Loan::Ends>(shape, channels)
                            : searchFor<Loan::Indices>(shape, channels);
}

bc::SearchChooser makeSearchChooser() { return chooseSearch; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(bc::SearchChooser, chosenSearchChooser, makeSearchChooser)
}  // namespace

const bc::SearchChooser& bc::searchChooser() { return chosenSearchChooser(); }

}  // namespace texelkit
#endif
