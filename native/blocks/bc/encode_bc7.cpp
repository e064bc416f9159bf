// For each mode, a quick fit picks one of the most promising partitions or of the rotations, and a thorough
// one finds its lines. The mode with the least squared error over RGBA wins.
#include <utility>

#include "blocks/bc/encode.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/bc/encode_bc7.cpp"
#include <hwy/foreach_target.h>

#include "blocks/fit/line_fitter-inl.h"
#include "blocks/bc/bc7_cutout-inl.h"
#include "blocks/bc/partitions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using namespace blocks;

struct Plan {
  // By mode: how many partitions or rotations to try. 0 leaves the mode out.
  std::array<int, 8> variants;
  bc::LineSearch quick;
  bc::LineSearch thorough;
  // Mode 6 has one line of many steps, so searching it costs least and gains most.
  bc::LineSearch mode6;
};

// By effort.
constexpr Plan kPlans[] = {
    {{0, 0, 0, 0, 0, 1, 1, 0}, {1, 1, 1, 0}, {1, 1, 1, 0}, {1, 1, 1, 0}},
    {{0, 1, 0, 0, 0, 1, 1, 1}, {1, 1, 1, 0}, {1, 1, 1, 0}, {1, 1, 2, 0}},
    {{0, 1, 0, 1, 0, 4, 1, 1}, {1, 1, 1, 0}, {1, 1, 1, 0}, {3, 1, 2, 0}},
    {{0, 1, 0, 1, 1, 4, 1, 1}, {1, 1, 1, 0}, {1, 1, 2, 0}, {3, 1, 2, 0, 1}},
    {{1, 1, 0, 1, 1, 4, 1, 1}, {1, 1, 1, 0}, {3, 1, 1, 0}, {4, 1, 2, 0, 1}},
    {{1, 1, 1, 1, 1, 4, 1, 1}, {1, 1, 1, 0}, {4, 1, 1, 0}, {4, 1, 2, 0, 2}},
    {{1, 3, 1, 3, 4, 4, 1, 2}, {1, 1, 1, 0}, {4, 2, 2, 0}, {5, 2, 2, 0, 3, true}},
    {{2, 4, 2, 4, 4, 4, 1, 4}, {1, 1, 2, 0}, {5, 2, 2, 0, 1, true}, {8, 2, 2, 1, 3, true}},
    {{3, 6, 3, 6, 4, 4, 1, 6}, {1, 2, 2, 0}, {8, 2, 2, 1, 2, true}, {12, 2, 4, 1, 4, true}},
    {{4, 12, 6, 12, 4, 4, 1, 8}, {3, 1, 2, 0}, {12, 2, 4, 2, 2, true}, {16, 2, 4, 2, 5, true}},
    {{8, 32, 16, 32, 4, 4, 1, 16}, {4, 1, 2, 0}, {16, 2, 4, 4, 3, true}, {16, 3, 4, 4, 6, true}},
};

// A mode and, for mode 4, whether its colour gets the finer indices.
struct Form {
  int mode;
  bool swapsIndices;
};

// The likeliest first, so that exact blocks end the search early.
constexpr Form kForms[] = {{6, false}, {5, false}, {4, false}, {4, true}, {7, false},
                           {1, false}, {3, false}, {0, false}, {2, false}};

struct Encoding {
  V error;
  V form;
  V variant;
  V ends[3][2][4];
  Plane colorIndices;
  Plane alphaIndices;
};

bc::LineFormat lineFormat(const bc::Bc7Mode& mode, int indexBits, int endBits) {
  const int bits = endBits + (mode.parityBits > 0);
  return {(1 << indexBits) - 1, {bits, bits, bits, bits}, mode.parityBits, true};
}

class Encoder {
 public:
  Encoder(const bc::Batch& batch, size_t first, const Plan& plan) : plan_(plan) {
    for (int c = 0; c < 4; ++c) rgba_[c] = loadChannel(batch, first, c);
    V alphaSum = zero();
    V softness = zero();
    for (const V& alpha : rgba_[3].texels) {
      alphaSum += alpha;
      softness += alpha * (splat(255) - alpha);
      errorAsOpaque_ += square(splat(255) - alpha);
    }
    pinned_ = hn::Or(alphaSum == zero(), errorAsOpaque_ == zero());
    isCutOut_ = softness == zero();
    best_.error = splat(kWorst);
  }

  void tryForm(int number) {
    const Form form = kForms[number];
    const bc::Bc7Mode& mode = bc::kBc7Modes[form.mode];
    // No line can undo this part of the error. For opaque blocks, mode 3 does all that mode 7 can.
    V handicap = mode.alphaBits == 0 ? errorAsOpaque_ : zero();
    replace(hn::And(isCutOut_, handicap > zero()), handicap, splat(kWorst));
    if (form.mode == 7) replace(errorAsOpaque_ == zero(), handicap, splat(kWorst));
    if (plan_.variants[form.mode] == 0 || !any(handicap < best_.error)) return;

    Encoding& found = candidate_;
    found.form = splat(static_cast<float>(number));
    found.variant = chooseVariant(form);
    found.error = handicap + fit(form, found.variant, form.mode == 6 ? plan_.mode6 : plan_.thorough, &found);
    keepBetter(found);
  }

  void write(const bc::Batch& batch, size_t first) const {
    const LaneValues forms(best_.form);
    const LaneValues variants(best_.variant);
    const LaneArrays<bc::EndPair> ends[] = {splitEnds(best_.ends[0]), splitEnds(best_.ends[1]),
                                            splitEnds(best_.ends[2])};
    const auto colorIndices = splitIndices(best_.colorIndices);
    const auto alphaIndices = splitIndices(best_.alphaIndices);
    for (size_t lane = 0; lane < kBlockLanes && first + lane < batch.count; ++lane) {
      const Form form = kForms[forms[lane]];
      bc::packBc7({form.mode,
                   variants[lane],
                   form.swapsIndices,
                   {ends[0][lane], ends[1][lane], ends[2][lane]},
                   colorIndices[lane],
                   alphaIndices[lane]},
                  batch.destinations[first + lane]);
    }
  }

 private:
  void keepBetter(const Encoding& found) {
    const Mask better = found.error < best_.error;
    replace(better, best_.error, found.error);
    replace(better, best_.form, found.form);
    replace(better, best_.variant, found.variant);
    replace(better, best_.colorIndices, found.colorIndices);
    replace(better, best_.alphaIndices, found.alphaIndices);
    for (int i = 0; i < 6; ++i) {
      for (int c = 0; c < 4; ++c) replace(better, best_.ends[i / 2][i % 2][c], found.ends[i / 2][i % 2][c]);
    }
  }

  void rankPartitions(const bc::Bc7Mode& mode, int wanted, V* partitions) {
    // Modes that follow each other share their scores.
    const std::pair kind{mode.subsets, mode.alphaBits > 0};
    if (std::exchange(scored_, kind) != kind) {
      if (mode.subsets == 3) {
        scores_.estimate<3, 3>(rgba_);
      } else if (mode.alphaBits == 0) {
        scores_.estimate<3, 2>(rgba_);
      } else {
        scores_.estimate<4, 2>(rgba_);
      }
    }
    scores_.rank(1 << mode.partitionBits, (1 << mode.indexBits) - 1, wanted, partitions);
  }

  V chooseVariant(Form form) {
    const bc::Bc7Mode& mode = bc::kBc7Modes[form.mode];
    const int count = plan_.variants[form.mode];
    if (form.mode == 6) return zero();
    // With one try, mode 4 takes the rotation that suited mode 5.
    if (mode.rotationBits > 0 && count == 1) return rotation_;
    V variants[64];
    // Holes beside opaque texels are exact only if alpha keeps the line of its own.
    const Mask keepsAlpha = hn::AndNot(pinned_, isCutOut_);
    for (int i = 0; i < 4; ++i) variants[i] = hn::IfThenZeroElse(keepsAlpha, splat(static_cast<float>(i)));
    if (mode.subsets > 1) rankPartitions(mode, count, variants);
    V chosen = variants[0];
    V least = splat(kWorst);
    for (int i = 0; count > 1 && i < count; ++i) {
      const V error = fit(form, variants[i], plan_.quick, nullptr);
      replace(error < least, chosen, variants[i]);
      least = hn::Min(error, least);
    }
    if (form.mode == 5) rotation_ = chosen;
    return chosen;
  }

  // Returns the error. Only with `result` are the ends and indices kept.
  V fit(Form form, V variant, const bc::LineSearch& search, Encoding* result) const {
    const bc::Bc7Mode& mode = bc::kBc7Modes[form.mode];
    if (mode.rotationBits > 0) return fitRotated(form, variant, search, result);
    const bc::LineFormat format = lineFormat(mode, mode.indexBits, mode.colorBits);
    V error = zero();
    for (int subset = 0; subset < mode.subsets; ++subset) {
      const Plane weights = subsetWeights(mode.subsets, variant, subset);
      const Part part{result, subset, 0};
      error += mode.alphaBits > 0 ? fitWithAlpha(weights, format, search, part)
                                  : fitLine<3>(rgba_, weights, format, nullptr, search, part);
    }
    return error;
  }

  // A rotation swaps alpha with a colour channel, which then has a line of its own.
  V fitRotated(Form form, V rotation, const bc::LineSearch& search, Encoding* result) const {
    const bc::Bc7Mode& mode = bc::kBc7Modes[form.mode];
    const PinnedAlpha pinned = pinnedAfter(rotation);
    Plane channels[4];
    for (int i = 0; i < 16; ++i) {
      channels[3][i] = rgba_[3][i];
      for (int c = 0; c < 3; ++c) {
        const Mask swapped = rotation == splat(static_cast<float>(c + 1));
        channels[c][i] = hn::IfThenElse(swapped, rgba_[3][i], rgba_[c][i]);
        replace(swapped, channels[3][i], rgba_[c][i]);
      }
    }
    const bool swaps = form.swapsIndices;
    const auto color = lineFormat(mode, swaps ? mode.secondIndexBits : mode.indexBits, mode.colorBits);
    const auto alpha = lineFormat(mode, swaps ? mode.indexBits : mode.secondIndexBits, mode.alphaBits);
    const PinnedAlpha pinnedAlone{{pinned.where[3]}, pinned.value};
    const Plane all = planeOf(1);
    return fitLine<3>(channels, all, color, &pinned, search, {result, 0, 0}) +
           fitLine<1>(channels + 3, all, alpha, &pinnedAlone, search, {result, 0, 3});
  }

  PinnedAlpha pinnedAfter(V rotation) const {
    PinnedAlpha pinned;
    pinned.value = rgba_[3][0];
    for (int c = 0; c < 4; ++c)
      pinned.where[c] = hn::And(pinned_, rotation == splat(static_cast<float>((c + 1) % 4)));
    return pinned;
  }

  // Where a line goes.
  struct Part {
    Encoding* encoding;
    int subset;
    int firstChannel;
  };

  template <int kChannels>
  static V fitLine(const Plane* channels, const Plane& weights, const bc::LineFormat& format,
                   const PinnedAlpha* pinned, const bc::LineSearch& search, Part part) {
    LineFitter<kChannels> fitter(channels, weights, format, pinned);
    Line<kChannels> line = fitter.fit(search);
    if (part.encoding) keep(fitter.index(line), line, weights, part);
    return line.error;
  }

  V fitWithAlpha(const Plane& weights, const bc::LineFormat& format, const bc::LineSearch& search,
                 Part part) const {
    const CutOutSubset cutOut(rgba_, weights, isCutOut_);
    const PinnedAlpha pinned = cutOut.pinned();
    LineFitter<4> fitter(rgba_, weights, format, &pinned);
    Line<4> line = fitter.fit(search);
    Plane indices = part.encoding ? fitter.index(line) : planeOf(0);
    if (any(cutOut.hasBoth())) cutOut.useEndsOnly(format, line, indices);
    if (part.encoding) keep(indices, line, weights, part);
    return line.error;
  }

  template <int kChannels>
  static void keep(const Plane& indices, const Line<kChannels>& line, const Plane& weights, Part part) {
    Plane& kept = part.firstChannel == 0 ? part.encoding->colorIndices : part.encoding->alphaIndices;
    for (int i = 0; i < 16; ++i) replace(weights[i] > zero(), kept[i], indices[i]);
    for (int end = 0; end < 2; ++end) {
      for (int c = 0; c < kChannels; ++c)
        part.encoding->ends[part.subset][end][part.firstChannel + c] = line.ends[end][c];
    }
  }

  const Plan& plan_;
  Plane rgba_[4];
  V errorAsOpaque_ = zero();
  Mask isCutOut_;  // no alpha but 0 and 255
  Mask pinned_;    // only one of them
  V rotation_ = zero();
  PartitionScores scores_;
  std::pair<int, bool> scored_{0, false};
  Encoding candidate_{};
  Encoding best_{};
};

void encodeBc7(const bc::Batch& batch, int effort) {
  for (size_t first = 0; first < batch.count; first += kBlockLanes) {
    Encoder encoder(batch, first, kPlans[effort]);
    for (int form = 0; form < std::ssize(kForms); ++form) encoder.tryForm(form);
    encoder.write(batch, first);
  }
}

bc::Bc7Encoder makeBc7Encoder() { return encodeBc7; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(bc::Bc7Encoder, chosenBc7Encoder, makeBc7Encoder)
}  // namespace

const bc::Bc7Encoder& bc::bc7Encoder() { return chosenBc7Encoder(); }

}  // namespace texelkit
#endif
