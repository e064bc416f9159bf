#include "ops/environment/brdf.h"

#include <span>
#include <vector>

#include "ops/filter/portable_math.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/environment/brdf.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

// A place on a spherical cap: how far down from its top, from 0 to 1, and the angle around.
struct CapSample {
  float depth;
  float cosine;
  float sine;
  float weight;
};

// A Fibonacci lattice over half of the cap, as the other half mirrors it. It is denser at the rim, where the
// lobe's long tail comes from.
std::vector<CapSample> makeSamples() {
  constexpr int kCount = 1597;
  constexpr int kStep = 987;
  std::vector<CapSample> samples;
  for (int i = 0; i < kCount; ++i) {
    const double fromRim = (i + 0.5) / kCount;
    const double angle = (i * kStep % kCount + 0.5) / kCount;
    samples.push_back({static_cast<float>(1 - fromRim * fromRim), static_cast<float>(cosPi(angle)),
                       static_cast<float>(sinPi(angle)), static_cast<float>(2 * fromRim / kCount)});
  }
  return samples;
}

// Samples the visible normals (Dupuy and Benyoub, 2023), which leaves G2 / G1 as a sample's weight.
void integrateRow(std::span<const CapSample> samples, float alpha, int size, float* to) {
  const hn::ScalableTag<float> d;
  using V = hn::Vec<decltype(d)>;
  const V zero = hn::Zero(d);
  const V one = hn::Set(d, 1);
  const V a = hn::Set(d, alpha);
  const auto stretched = [&](V cosine) HWY_ATTR {
    return hn::Sqrt(hn::MulAdd(hn::Mul(cosine, cosine), hn::NegMulAdd(a, a, one), hn::Mul(a, a)));
  };
  for (int x = 0; x < size; x += static_cast<int>(hn::Lanes(d))) {
    const V column = hn::Add(hn::Iota(d, 0.5F), hn::Set(d, static_cast<float>(x)));
    const V viewZ = hn::Min(one, hn::Div(column, hn::Set(d, static_cast<float>(size))));
    const V viewX = hn::Sqrt(hn::NegMulAdd(viewZ, viewZ, one));
    const V viewLength = stretched(viewZ);
    const V capX = hn::Div(hn::Mul(a, viewX), viewLength);
    const V capZ = hn::Div(viewZ, viewLength);
    V total = zero;
    V bias = zero;
    for (const CapSample& sample : samples) {
      const V halfZ = hn::Mul(hn::Set(d, 1 - sample.depth), hn::Add(one, capZ));
      const V z = hn::Sub(halfZ, capZ);
      const V ring = hn::Sqrt(hn::Max(zero, hn::NegMulAdd(z, z, one)));
      const V halfX = hn::Mul(a, hn::MulAdd(ring, hn::Set(d, sample.cosine), capX));
      const V halfY = hn::Mul(a, hn::Mul(ring, hn::Set(d, sample.sine)));
      const V squared = hn::MulAdd(halfX, halfX, hn::MulAdd(halfY, halfY, hn::Mul(halfZ, halfZ)));
      const V inverse = hn::Div(one, hn::Sqrt(squared));
      const V viewDotHalf = hn::Mul(hn::MulAdd(viewX, halfX, hn::Mul(viewZ, halfZ)), inverse);
      const V lightZ =
          hn::Max(zero, hn::MulSub(hn::Add(viewDotHalf, viewDotHalf), hn::Mul(halfZ, inverse), viewZ));
      const V unshadowed = hn::Div(hn::Mul(lightZ, hn::Add(viewZ, viewLength)),
                                   hn::MulAdd(lightZ, viewLength, hn::Mul(viewZ, stretched(lightZ))));
      const V weight = hn::Mul(unshadowed, hn::Set(d, sample.weight));
      const V grazing = hn::Max(zero, hn::Sub(one, viewDotHalf));
      const V square = hn::Mul(grazing, grazing);
      total = hn::Add(total, weight);
      bias = hn::MulAdd(hn::Mul(weight, grazing), hn::Mul(square, square), bias);
    }
    float pairs[2 * kLanes<decltype(d)>];
    hn::StoreInterleaved2(hn::Max(zero, hn::Sub(hn::Min(total, one), bias)), bias, d, pairs);
    std::copy_n(pairs, 2 * std::min<size_t>(hn::Lanes(d), size - x), to + 2 * static_cast<size_t>(x));
  }
}

void fillBrdfLookup(Context& context, const Image& image) {
  const std::vector<CapSample> samples = makeSamples();
  const int size = image.width();
  context.parallelRows(size, samples.size() * size, [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const double roughness = (y + 0.5) / size;
      integrateRow(samples, static_cast<float>(roughness * roughness), size,
                   reinterpret_cast<float*>(image.row(y)));
    }
  });
}

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {

HWY_EXPORT(fillBrdfLookup);

Image createBrdfLookup(Context& context, int64_t size) {
  Image image = context.newImage(context.checkSize(size, size), {Layout::RG, ComponentType::Float32});
  HWY_DYNAMIC_DISPATCH(fillBrdfLookup)(context, image);
  return image;
}

}  // namespace texelkit
#endif
