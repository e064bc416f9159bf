#include "simd/terms.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/terms.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <class W>
using TermTag = hn::CappedTag<W, kTermLanes>;

// A box must be exact, so the steps have a short sum of their own, whose rounding errors stay small.
template <class W>
void advanceOne(const TermSteps<W> run, W* sums, size_t columns) {
  const TermTag<W> d;
  for (size_t i = 0; i < columns; i += hn::Lanes(d)) {
    const auto before = hn::LoadU(d, sums + i);
    auto gained = hn::Zero(d);
    for (int s = 0; s < run.steps; ++s) {
      gained = hn::MulAdd(hn::LoadU(d, run.from[s] + i), hn::Set(d, run.gather[s]), gained);
      if (!run.spread) continue;
      W* to = run.to[s] + i;
      hn::StoreU(hn::MulAdd(hn::Add(before, gained), hn::Set(d, run.spread[s]), hn::LoadU(d, to)), d, to);
    }
    hn::StoreU(hn::Add(before, gained), d, sums + i);
  }
}

template <bool kSpreads, class W>
void advanceGroup(const TermSteps<W> run, W* sums, size_t columns) {
  const TermTag<W> d;
  for (size_t i = 0; i < columns; i += hn::Lanes(d), sums += kGroupTerms * hn::Lanes(d)) {
    hn::Vec<decltype(d)> kept[kGroupTerms];
    for (int k = 0; k < kGroupTerms; ++k) kept[k] = hn::LoadU(d, sums + k * hn::Lanes(d));
    for (ptrdiff_t s = 0; s < run.steps; ++s) {
      const auto value = hn::LoadU(d, run.from[s] + i);
      for (int k = 0; k < kGroupTerms; ++k)
        kept[k] = hn::MulAdd(value, hn::Set(d, run.gather[s * kGroupTerms + k]), kept[k]);
      if constexpr (kSpreads) {
        W* to = run.to[s] + i;
        auto result = hn::LoadU(d, to);
        for (int k = 0; k < kGroupTerms; ++k)
          result = hn::MulAdd(kept[k], hn::Set(d, run.spread[s * kGroupTerms + k]), result);
        hn::StoreU(result, d, to);
      }
    }
    for (int k = 0; k < kGroupTerms; ++k) hn::StoreU(kept[k], d, sums + k * hn::Lanes(d));
  }
}

template <class W>
void advance(const TermSteps<W>& run, W* sums, size_t columns) {
  const auto advanceAll = run.terms == 1 ? advanceOne<W>
                          : run.spread   ? advanceGroup<true, W>
                                         : advanceGroup<false, W>;
  advanceAll(run, sums, columns);
}

TermKernels makeTermKernels() { return {{advance<float>}, {advance<double>}}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(TermKernels, termKernels, makeTermKernels)
}  // namespace texelkit
#endif
