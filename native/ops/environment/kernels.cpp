#include "ops/environment/kernels.h"

#include <algorithm>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/environment/kernels.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

using Doubles = hn::ScalableTag<double>;
using Pixel = PixelTag<double>;

// `color` for the colour components of the vector that starts at component `first`, `alpha` for alpha.
HWY_INLINE hn::Vec<Pixel> byComponent(size_t first, double color, double alpha) {
  const double values[] = {color, color, color, alpha};
  return hn::LoadU(Pixel(), values + first);
}

void widenRange(const double* light, size_t pixels, LightRange& range) {
  const Pixel d;
  for (size_t c = 0; c < 4; c += kLanes<Pixel>) {
    auto largest = hn::Zero(d);
    auto allFinite = hn::Eq(largest, largest);
    for (size_t i = 0; i < pixels; ++i) {
      const auto value = hn::LoadU(d, light + 4 * i + c);
      const auto finite = hn::Lt(hn::Abs(value), hn::Inf(d));
      largest = hn::Max(largest, hn::IfThenElseZero(finite, value));
      allFinite = hn::And(allFinite, finite);
    }
    range.largestColor =
        std::max(range.largestColor, hn::ReduceMax(d, hn::Mul(largest, byComponent(c, 1, 0))));
    range.hasNonFinite |= !hn::AllTrue(d, allFinite);
  }
}

void clampLight(double* light, size_t pixels, double largest) {
  const Pixel d;
  for (size_t c = 0; c < 4; c += kLanes<Pixel>) {
    const auto limit = byComponent(c, largest, 1);
    for (size_t i = c; i < 4 * pixels; i += 4) {
      const auto value = hn::LoadU(d, light + i);
      hn::StoreU(hn::Min(hn::IfThenElseZero(hn::Gt(value, hn::Zero(d)), value), limit), d, light + i);
    }
  }
}

void addScaled(const double* from, double factor, double* to, size_t count) {
  const Doubles d;
  for (size_t i = 0; i < count; i += kLanes<Doubles>)
    hn::StoreU(hn::MulAdd(hn::LoadU(d, from + i), hn::Set(d, factor), hn::LoadU(d, to + i)), d, to + i);
}

// Where some samples fall in a tile's sums.
struct Splats {
  static constexpr size_t kCount = 64;

  alignas(64) int32_t texel[kCount];  // the upper left of the four, or -1
  alignas(64) double weight[4][kCount];
};

HWY_INLINE void placeSamples(const SampleRun& run, size_t first, const SplatTile& tile, Splats& to,
                             size_t at) {
  const Doubles d;
  using V = hn::Vec<Doubles>;
  const auto set = [&](double value) HWY_ATTR { return hn::Set(d, value); };
  const V cosine = hn::LoadU(d, run.cosines + first);
  const V sine = hn::LoadU(d, run.sines + first);
  const auto along = [&](const SampleRun::Axis& axis) HWY_ATTR {
    return hn::MulAdd(cosine, set(axis[0]), hn::MulAdd(sine, set(axis[1]), set(axis[2])));
  };
  const V out = along(run.out);
  const V right = along(run.right);
  const V down = along(run.down);

  // In texels from the face's centre, with the neighbouring faces folded out.
  const double half = tile.faceSize / 2.0;
  const V major = hn::Max(hn::Abs(out), hn::Max(hn::Abs(right), hn::Abs(down)));
  const V scale = hn::Div(set(half), major);
  const V beyond = hn::Mul(hn::Sub(major, out), scale);
  const auto sideways = hn::Ge(hn::Abs(right), hn::Abs(down));
  const V x = hn::MulAdd(right, scale, hn::IfThenElseZero(sideways, hn::CopySign(beyond, right)));
  const V y = hn::MulAdd(down, scale, hn::IfThenZeroElse(sideways, hn::CopySign(beyond, down)));

  // Only three texels meet at a corner, and they get the fourth one's share too.
  const auto overhang = [&](V v) HWY_ATTR {
    return hn::Max(set(0), hn::Sub(set(0.5), hn::Abs(hn::Sub(hn::Abs(v), set(half)))));
  };
  const V weight = hn::Div(set(run.weight), hn::NegMulAdd(overhang(x), overhang(y), set(1)));

  const V column = hn::Add(x, set(half + 0.5 - tile.area.x));
  const V row = hn::Add(y, set(half + 0.5 - tile.area.y));
  const V left = hn::Floor(column);
  const V top = hn::Floor(row);
  const auto inside =
      hn::And(hn::Ge(hn::Min(left, top), set(0)),
              hn::And(hn::Le(left, set(tile.area.width)), hn::Le(top, set(tile.area.height))));
  const V texel = hn::IfThenElse(inside, hn::MulAdd(top, set(tile.area.width + 2), left), set(-1));
  const hn::Rebind<int32_t, Doubles> di;
  hn::StoreU(hn::DemoteTo(di, texel), di, to.texel + at);

  const V lower = hn::Mul(weight, hn::Sub(row, top));
  const V halves[] = {hn::Sub(weight, lower), lower};
  for (size_t i = 0; i < 2; ++i) {
    const V rightShare = hn::Mul(halves[i], hn::Sub(column, left));
    hn::Store(hn::Sub(halves[i], rightShare), d, to.weight[2 * i] + at);
    hn::Store(rightShare, d, to.weight[2 * i + 1] + at);
  }
}

void splat(const SampleRun& run, const SplatTile& tile) {
  const Pixel d;
  const size_t stride = 4 * static_cast<size_t>(tile.area.width + 2);
  const size_t offsets[] = {0, 4, stride, stride + 4};
  const double* fractions = run.fractions;
  double* const sums = tile.sums;
  Splats splats;
  for (size_t done = 0; done < run.count; done += Splats::kCount) {
    const size_t count = std::min(Splats::kCount, run.count - done);
    for (size_t i = 0; i < count; i += kLanes<Doubles>) placeSamples(run, done + i, tile, splats, i);
    for (size_t i = 0; i < count; ++i) {
      if (splats.texel[i] < 0) continue;
      const double* pixel = run.pixels + 4 * static_cast<size_t>(run.indices[done + i]);
      double* const first = sums + 4 * static_cast<size_t>(splats.texel[i]);
      for (size_t c = 0; c < 4; c += kLanes<Pixel>) {
        auto value = hn::LoadU(d, pixel + c);
        if (fractions)
          value =
              hn::MulAdd(hn::Sub(hn::LoadU(d, pixel + 4 + c), value), hn::Set(d, fractions[done + i]), value);
        for (size_t tap = 0; tap < 4; ++tap) {
          double* sum = first + offsets[tap] + c;
          hn::Store(hn::MulAdd(value, hn::Set(d, splats.weight[tap][i]), hn::Load(d, sum)), d, sum);
        }
      }
    }
  }
}

// With N = V, GGX is (α² / q)² of its peak, where q = α² + (1 − α²)(1 − N·L) / 2. A cluster counts with that
// weight at its centre, and its dipole with the weight's derivative.
void gather(std::span<const LightCluster> clusters, float alphaSquared, LobeSums& sums) {
  const hn::ScalableTag<float> d;
  using V = hn::Vec<decltype(d)>;
  const V one = hn::Set(d, 1);
  const V steepness = hn::Set(d, (1 - alphaSquared) / (2 * alphaSquared));
  for (size_t i = 0; i < LobeSums::kCount; i += hn::Lanes(d)) {
    const V x = hn::Load(d, sums.normal[0] + i);
    const V y = hn::Load(d, sums.normal[1] + i);
    const V z = hn::Load(d, sums.normal[2] + i);
    const auto along = [&](const std::array<float, 3>& v) HWY_ATTR {
      return hn::MulAdd(x, hn::Set(d, v[0]), hn::MulAdd(y, hn::Set(d, v[1]), hn::Mul(z, hn::Set(d, v[2]))));
    };
    V light[] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    V total = hn::Zero(d);
    for (const LightCluster& cluster : clusters) {
      const V cosine = along(cluster.centre);
      const V root = hn::Div(one, hn::MulAdd(hn::Sub(one, cosine), steepness, one));
      const V lobe = hn::IfThenElseZero(hn::Gt(cosine, hn::Zero(d)), hn::Mul(root, root));
      const V weight = hn::Mul(lobe, cosine);
      const V slope = hn::MulAdd(hn::Mul(weight, root), hn::Add(steepness, steepness), lobe);
      HWY_UNROLL(3)
      for (size_t c = 0; c < 3; ++c) {
        light[c] = hn::Add(light[c], hn::MulAdd(slope, along(cluster.dipole[c]),
                                                hn::Mul(weight, hn::Set(d, cluster.power[c]))));
      }
      light[3] = hn::MulAdd(weight, hn::Set(d, cluster.power[3]), light[3]);
      total = hn::MulAdd(weight, hn::Set(d, cluster.solidAngle), total);
    }
    for (size_t c = 0; c < 4; ++c)
      hn::Store(hn::Add(light[c], hn::Load(d, sums.light[c] + i)), d, sums.light[c] + i);
    hn::Store(hn::Add(total, hn::Load(d, sums.weight + i)), d, sums.weight + i);
  }
}

EnvironmentKernels makeEnvironmentKernels() { return {widenRange, clampLight, addScaled, splat, gather}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(EnvironmentKernels, environmentKernels, makeEnvironmentKernels)
}  // namespace texelkit
#endif
