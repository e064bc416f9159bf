// Allows a transcoder the short cuts to BC1 where they lose next to nothing.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_BC1_HINTS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_BC1_HINTS_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_BC1_HINTS_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_BC1_HINTS_INL_H_
#endif

#include "blocks/basis/uastc/job_lanes-inl.h"
#include "blocks/fit/ends-inl.h"
#include "blocks/fit/principal_axis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

struct Bc1Choice {
  Mask keepsEnds;
  Mask keepsWeights;
};

// Follows a transcoder, which sees the decoded texels, and measures against the source.
class Bc1Model {
 public:
  HWY_INLINE Bc1Model(const Plane* source, const Plane* decoded) : source_(source) {
    for (int c = 0; c < 3; ++c) {
      V sum = zero();
      for (const V& value : decoded[c].texels) sum += value;
      means_[c] = sum * splat(1.0f / 16);
      for (int i = 0; i < 16; ++i) centered_[c][i] = decoded[c][i] - means_[c];
    }
  }

  HWY_NOINLINE Bc1Choice choose(const JobLanes& jobs) const {
    constexpr float kTolerance = 1.05f;
    Plane thirds = placesAlongAxis(centered_);
    for (V& third : thirds.texels) third = hn::Round(third * splat(3));
    // Where the texels lie within about one code of BC1, a transcoder's own search does better than this
    // model.
    constexpr float kFlat = 512;
    V variance = zero();
    for (const Plane& plane : centered_) {
      for (const V& value : plane.texels) variance = hn::MulAdd(value, value, variance);
    }
    const V allowed =
        hn::IfThenElse(variance > splat(kFlat), errorAfterFit(thirds) * splat(kTolerance), splat(-1));

    // The format's tables come to weight * 3 / steps, rounded, except in the outer steps of five bits.
    const V steps = gather([&](size_t lane) { return jobs[lane].block.form().steps(); });
    const V scale = hn::IfThenElse(steps > splat(15), splat(0.098f), splat(3) / steps);
    const V offset = hn::IfThenElseZero(steps > splat(15), splat(-0.019f));
    spreadBytes([&](size_t lane) { return jobs[lane].block.weights[0]; },
                [&](int word, int byte, V weight)
                    HWY_ATTR { thirds[4 * word + byte] = hn::Round(hn::MulAdd(weight, scale, offset)); });
    V ends[2][4];
    spreadBytes([&](size_t lane) { return jobs[lane].block.ends[0]; },
                [&](int end, int c, V value) HWY_ATTR { ends[end][c] = value; });
    Line<3> kept;
    for (int i = 0; i < 6; ++i) kept.ends[i / 3][i % 3] = quantize(ends[i / 3][i % 3], i % 3);
    return {errorOf(kept, thirds) <= allowed, errorAfterFit(thirds) <= allowed};
  }

 private:
  static HWY_INLINE V quantize(V value, int channel) {
    const float last = channel == 1 ? 63 : 31;
    const V code = hn::Clamp(hn::Round(value * splat(last / 255)), zero(), splat(last));
    return hn::Floor(code * splat(channel == 1 ? 4.0625f : 8.25f));
  }

  HWY_NOINLINE V errorOf(const Line<3>& line, const Plane& thirds) const {
    V error = zero();
    for (int c = 0; c < 3; ++c) {
      const V step = (line.ends[1][c] - line.ends[0][c]) * splat(1.0f / 3);
      V sum = zero();
      for (int i = 0; i < 16; ++i) {
        const V miss = hn::MulAdd(thirds[i], step, line.ends[0][c]) - source_[c][i];
        sum = hn::MulAdd(miss, miss, sum);
      }
      error += sum;
    }
    return error;
  }

  // Ends by least squares, and then the nearest steps between them.
  HWY_NOINLINE V errorAfterFit(const Plane& thirds) const {
    V sum = zero();
    V squares = splat(1e-3f);
    for (const V& third : thirds.texels) {
      sum += third;
      squares = hn::MulAdd(third, third, squares);
    }
    const V middle = sum * splat(1.0f / 16);
    const V toStep = splat(1) / hn::NegMulAdd(sum, middle, squares);
    Line<3> line;
    Plane places = planeOf(0);
    V length = splat(1e-3f);
    for (int c = 0; c < 3; ++c) {
      V trend = zero();
      for (int i = 0; i < 16; ++i) trend = hn::MulAdd(thirds[i], centered_[c][i], trend);
      const V step = trend * toStep;
      line.ends[0][c] = quantize(hn::NegMulAdd(step, middle, means_[c]), c);
      line.ends[1][c] = quantize(hn::MulAdd(step, splat(3) - middle, means_[c]), c);
      const V span = line.ends[1][c] - line.ends[0][c];
      const V shift = means_[c] - line.ends[0][c];
      length = hn::MulAdd(span, span, length);
      for (int i = 0; i < 16; ++i) places[i] = hn::MulAdd(centered_[c][i] + shift, span, places[i]);
    }
    const V toThirds = splat(3) / length;
    for (V& place : places.texels) place = hn::Clamp(hn::Round(place * toThirds), zero(), splat(3));
    return errorOf(line, places);
  }

  const Plane* source_;
  V means_[3];
  Plane centered_[3];
};

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
