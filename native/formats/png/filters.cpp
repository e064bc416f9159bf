#include "formats/png/filters.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/png/filters.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace texelkit::png::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Whichever neighbour is nearest to left + above - corner, all in 8 bits. The corner can only win if it lies
// between the others, where its distance is the difference of theirs.
template <class D, class V>
HWY_INLINE V paeth(D, V left, V above, V corner) {
  const V low = hn::Min(left, above);
  const V high = hn::Max(left, above);
  const V toLow = hn::SaturatedSub(high, corner);
  const V toHigh = hn::SaturatedSub(corner, low);
  // A side wins if twice its distance is at most the other side's.
  const auto wins = [](V own, V other)
                        HWY_ATTR { return hn::Eq(hn::Min(own, hn::SaturatedSub(other, own)), own); };
  return hn::IfThenElse(wins(toLow, toHigh), low, hn::IfThenElse(wins(toHigh, toLow), high, corner));
}

template <Filter kFilter, class D, class V>
HWY_INLINE V predict(D d, V left, V above, V corner) {
  if constexpr (kFilter == kSub) return left;
  if constexpr (kFilter == kUp) return above;
  if constexpr (kFilter == kAverage) return hn::Not(hn::AverageRound(hn::Not(left), hn::Not(above)));
  if constexpr (kFilter == kPaeth) return paeth(d, left, above, corner);
  return hn::Zero(d);
}

// Each pixel depends on the one before, so a vector holds one pixel.
template <Filter kFilter, size_t kStep>
void unfilterPixels(uint8_t* row, const uint8_t* above, size_t bytes) {
  const hn::CappedTag<uint8_t, kMaxFilterStep> d;
  auto left = hn::Zero(d);
  auto corner = hn::Zero(d);
  for (size_t i = 0; i < bytes; i += kStep) {
    const auto up = hn::LoadU(d, above + i);
    left = hn::Add(hn::LoadU(d, row + i), predict<kFilter>(d, left, up, corner));
    corner = up;
    uint8_t pixel[kMaxFilterStep];
    hn::StoreU(left, d, pixel);
    std::memcpy(row + i, pixel, kStep);
  }
}

template <size_t kStep>
void unfilterWithStep(Filter filter, uint8_t* row, const uint8_t* above, size_t bytes) {
  if (filter == kSub) unfilterPixels<kSub, kStep>(row, above, bytes);
  if (filter == kAverage) unfilterPixels<kAverage, kStep>(row, above, bytes);
  if (filter == kPaeth) unfilterPixels<kPaeth, kStep>(row, above, bytes);
}

void unfilter(Filter filter, uint8_t* row, const uint8_t* above, size_t bytes, size_t step) {
  if (filter == kUp) {
    const hn::ScalableTag<uint8_t> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= bytes; i += hn::Lanes(d)) {
      hn::StoreU(hn::Add(hn::LoadU(d, row + i), hn::LoadU(d, above + i)), d, row + i);
    }
    for (; i < bytes; ++i) row[i] = static_cast<uint8_t>(row[i] + above[i]);
    return;
  }
  if (step == 1) unfilterWithStep<1>(filter, row, above, bytes);
  if (step == 2) unfilterWithStep<2>(filter, row, above, bytes);
  if (step == 3) unfilterWithStep<3>(filter, row, above, bytes);
  if (step == 4) unfilterWithStep<4>(filter, row, above, bytes);
  if (step == 6) unfilterWithStep<6>(filter, row, above, bytes);
  if (step == 8) unfilterWithStep<8>(filter, row, above, bytes);
}

template <Filter kFilter, class D>
HWY_INLINE auto residual(D d, const uint8_t* row, const uint8_t* above, size_t step) {
  return hn::Sub(hn::LoadU(d, row), predict<kFilter>(d, hn::LoadU(d, row - step), hn::LoadU(d, above),
                                                     hn::LoadU(d, above - step)));
}

template <Filter kFilter>
uint64_t cost(const uint8_t* row, const uint8_t* above, size_t bytes, size_t step) {
  const hn::ScalableTag<uint8_t> d;
  const hn::Repartition<uint64_t, decltype(d)> wide;
  const auto sizes = [&](size_t i) HWY_ATTR {
    const auto v = residual<kFilter>(d, row + i, above + i, step);
    return hn::Min(v, hn::Sub(hn::Zero(d), v));
  };
  auto sums = hn::Zero(wide);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= bytes; i += hn::Lanes(d)) sums = hn::Add(sums, hn::SumsOf8(sizes(i)));
  return hn::ReduceSum(wide,
                       hn::Add(sums, hn::SumsOf8(hn::IfThenElseZero(hn::FirstN(d, bytes - i), sizes(i)))));
}

template <Filter kFilter>
void apply(const uint8_t* row, const uint8_t* above, uint8_t* out, size_t bytes, size_t step) {
  const hn::ScalableTag<uint8_t> d;
  for (size_t i = 0; i < bytes; i += hn::Lanes(d)) {
    hn::StoreU(residual<kFilter>(d, row + i, above + i, step), d, out + i);
  }
}

void filterBest(const uint8_t* row, const uint8_t* above, uint8_t* out, size_t bytes, size_t step) {
  constexpr std::array kCost{cost<kNone>, cost<kSub>, cost<kUp>, cost<kAverage>, cost<kPaeth>};
  constexpr std::array kApply{apply<kNone>, apply<kSub>, apply<kUp>, apply<kAverage>, apply<kPaeth>};
  std::array<uint64_t, kFilterCount> costs;
  for (size_t i = 0; i < costs.size(); ++i) costs[i] = kCost[i](row, above, bytes, step);
  out[0] = static_cast<uint8_t>(std::min_element(costs.begin(), costs.end()) - costs.begin());
  kApply[out[0]](row, above, out + 1, bytes, step);
}

FilterKernels makeFilterKernels() { return {unfilter, filterBest}; }

}  // namespace
}  // namespace texelkit::png::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit::png {
TEXELKIT_EXPORT_KERNELS(FilterKernels, filterKernels, makeFilterKernels)
}  // namespace texelkit::png
#endif
