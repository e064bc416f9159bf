#include "simd/planes.h"

#include <algorithm>
#include <numeric>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/planes.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <class W>
void split(const W* from, int channels, size_t pixels, Planes<W>& to) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < pixels; i += hn::Lanes(d)) {
    auto a = hn::Zero(d), b = a, c = a, e = a;
    if (channels == 1) a = hn::LoadU(d, from + i);
    if (channels == 2) hn::LoadInterleaved2(d, from + 2 * i, a, b);
    if (channels == 3) hn::LoadInterleaved3(d, from + 3 * i, a, b, c);
    if (channels == 4) hn::LoadInterleaved4(d, from + 4 * i, a, b, c, e);
    hn::Store(a, d, to[0] + i);
    if (channels > 1) hn::Store(b, d, to[1] + i);
    if (channels > 2) hn::Store(c, d, to[2] + i);
    if (channels > 3) hn::Store(e, d, to[3] + i);
  }
}

template <class W>
void merge(Planes<W>& from, int channels, size_t pixels, W* to) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < pixels; i += hn::Lanes(d)) {
    const auto plane = [&](int channel) HWY_ATTR { return hn::Load(d, from[channel] + i); };
    if (channels == 1) hn::StoreU(plane(0), d, to + i);
    if (channels == 2) hn::StoreInterleaved2(plane(0), plane(1), d, to + 2 * i);
    if (channels == 3) hn::StoreInterleaved3(plane(0), plane(1), plane(2), d, to + 3 * i);
    if (channels == 4) hn::StoreInterleaved4(plane(0), plane(1), plane(2), plane(3), d, to + 4 * i);
  }
}

template <class W>
void mapLinearly(W* values, size_t count, W subtrahend, W factor, W divisor) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto scaled =
        hn::Mul(hn::Sub(hn::LoadU(d, values + i), hn::Set(d, subtrahend)), hn::Set(d, factor));
    hn::StoreU(divisor == 1 ? scaled : hn::Div(scaled, hn::Set(d, divisor)), d, values + i);
  }
}

template <class W>
void multiply(W* values, const W* alpha, size_t count, W unit) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::StoreU(hn::Div(hn::Mul(hn::LoadU(d, values + i), hn::LoadU(d, alpha + i)), hn::Set(d, unit)), d,
               values + i);
  }
}

template <class W>
void divide(W* values, const W* alpha, size_t count, W unit) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto v = hn::LoadU(d, values + i);
    const auto a = hn::LoadU(d, alpha + i);
    hn::StoreU(hn::IfThenElse(hn::Eq(a, hn::Zero(d)), v, hn::Div(hn::Mul(v, hn::Set(d, unit)), a)), d,
               values + i);
  }
}

template <class D>
HWY_INLINE hn::Vec<D> loadCoordinate(D d, const NormalEncoding& encoding, const hn::TFromD<D>* from) {
  using W = hn::TFromD<D>;
  return hn::Mul(hn::Sub(hn::LoadU(d, from), hn::Set(d, static_cast<W>(encoding.centre))),
                 hn::Set(d, static_cast<W>(1 / encoding.radius)));
}

template <class D>
HWY_INLINE void storeCoordinate(D d, const NormalEncoding& encoding, hn::Vec<D> n, hn::TFromD<D>* to) {
  using W = hn::TFromD<D>;
  hn::StoreU(
      hn::MulAdd(n, hn::Set(d, static_cast<W>(encoding.radius)), hn::Set(d, static_cast<W>(encoding.centre))),
      d, to);
}

// The encodings are copied, so that stores cannot be thought to change them.
template <class W>
void rebuildZ(const NormalEncoding& given, const W* x, const W* y, W* z, size_t count) {
  const hn::ScalableTag<W> d;
  const NormalEncoding encoding = given;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto nx = loadCoordinate(d, encoding, x + i);
    const auto ny = loadCoordinate(d, encoding, y + i);
    const auto rest = hn::NegMulAdd(ny, ny, hn::NegMulAdd(nx, nx, hn::Set(d, 1)));
    storeCoordinate(d, encoding, hn::Sqrt(hn::IfThenElseZero(hn::Gt(rest, hn::Zero(d)), rest)), z + i);
  }
}

template <class W>
void normalize(const NormalEncoding& givenIn, const NormalEncoding& givenOut, W* x, W* y, W* z, size_t count,
               bool flipY) {
  const hn::ScalableTag<W> d;
  const NormalEncoding in = givenIn;
  const NormalEncoding out = givenOut;
  const auto one = hn::Set(d, 1);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto nx = loadCoordinate(d, in, x + i);
    const auto ny = loadCoordinate(d, in, y + i);
    const auto nz = loadCoordinate(d, in, z + i);
    const auto length = hn::Sqrt(hn::MulAdd(nx, nx, hn::MulAdd(ny, ny, hn::Mul(nz, nz))));
    // What has no direction, NaN included, points straight out of the surface.
    const auto directed =
        hn::And(hn::Gt(length, hn::Set(d, static_cast<W>(in.shortest))), hn::Lt(length, hn::Inf(d)));
    const auto scale = hn::Div(one, length);
    storeCoordinate(d, out, hn::IfThenElseZero(directed, hn::Mul(nx, scale)), x + i);
    storeCoordinate(d, out, hn::IfThenElseZero(directed, hn::Mul(flipY ? hn::Neg(ny) : ny, scale)), y + i);
    storeCoordinate(d, out, hn::IfThenElse(directed, hn::Mul(nz, scale), one), z + i);
  }
}

template <class D>
HWY_INLINE void keepFlags(D d, hn::Mask<D> keep, uint8_t* flags) {
  const hn::Rebind<uint8_t, D> d8;
  const auto bytes = hn::TruncateTo(d8, hn::BitCast(hn::RebindToUnsigned<D>(), hn::VecFromMask(d, keep)));
  hn::StoreU(hn::And(hn::LoadU(d8, flags), bytes), d8, flags);
}

template <class W>
void keepEqual(const W* values, W wanted, uint8_t* flags, size_t count) {
  const hn::ScalableTag<W> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d))
    keepFlags(d, hn::Eq(hn::LoadU(d, values + i), hn::Set(d, wanted)), flags + i);
}

// Eight running results, whatever the vector size.
struct Eight {
  using Tag = hn::CappedTag<double, 8>;
  static constexpr size_t kVectors = 8 / kLanes<Tag>;

  HWY_INLINE Eight() {
    for (auto& vector : vectors) vector = hn::Zero(Tag());
  }

  HWY_INLINE std::array<double, 8> values() const {
    std::array<double, 8> all;
    for (size_t v = 0; v < kVectors; ++v) hn::StoreU(vectors[v], Tag(), &all[v * kLanes<Tag>]);
    return all;
  }
  HWY_INLINE double sum() const {
    const auto all = values();
    return std::accumulate(all.begin(), all.end(), 0.0);
  }

  hn::Vec<Tag> vectors[kVectors];
};

void sum(double* values, size_t count, double& total, double& counted) {
  const Eight::Tag d;
  std::fill_n(values + count, (8 - count % 8) % 8, std::numeric_limits<double>::quiet_NaN());
  Eight sums, counts;
  for (size_t i = 0; i < count; i += 8) {
    for (size_t v = 0; v < Eight::kVectors; ++v) {
      const auto value = hn::LoadU(d, values + i + v * hn::Lanes(d));
      sums.vectors[v] = hn::Add(sums.vectors[v], hn::IfThenZeroElse(hn::IsNaN(value), value));
      counts.vectors[v] = hn::Add(counts.vectors[v], hn::IfThenZeroElse(hn::IsNaN(value), hn::Set(d, 1)));
    }
  }
  total += sums.sum();
  counted += counts.sum();
}

void compare(double* a, double* b, size_t count, DifferenceSums& sums, uint8_t* flags) {
  const Eight::Tag d;
  for (double* values : {a, b}) std::fill_n(values + count, (8 - count % 8) % 8, 0.0);
  Eight largest, squares;
  for (size_t i = 0; i < count; i += 8) {
    for (size_t v = 0; v < Eight::kVectors; ++v) {
      const size_t at = i + v * hn::Lanes(d);
      const auto x = hn::LoadU(d, a + at);
      const auto y = hn::LoadU(d, b + at);
      const auto same = hn::Or(hn::Eq(x, y), hn::And(hn::IsNaN(x), hn::IsNaN(y)));
      const auto distance = hn::Abs(hn::Sub(x, y));
      const auto error = hn::IfThenZeroElse(same, hn::IfThenElse(hn::IsNaN(distance), hn::Inf(d), distance));
      largest.vectors[v] = hn::Max(largest.vectors[v], error);
      squares.vectors[v] = hn::MulAdd(error, error, squares.vectors[v]);
      keepFlags(d, same, flags + at);
    }
  }
  sums.largest = std::max(sums.largest, std::ranges::max(largest.values()));
  sums.squares += squares.sum();
}

template <class W>
PlaneKernelsOf<W> makeKernelsOf() {
  return {split<W>,  merge<W>,    mapLinearly<W>, multiply<W>,
          divide<W>, rebuildZ<W>, normalize<W>,   keepEqual<W>};
}

PlaneKernels makePlaneKernels() { return {makeKernelsOf<float>(), makeKernelsOf<double>(), sum, compare}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(PlaneKernels, planeKernels, makePlaneKernels)
}  // namespace texelkit
#endif
