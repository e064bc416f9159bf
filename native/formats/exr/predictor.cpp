// Memory limits these loops, so the baseline's 16-byte vectors do, without a choice of target.
#include "formats/exr/predictor.h"

#include "simd/targets.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace texelkit::exr {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::Full128<uint8_t> kBytes;
constexpr size_t kStep = 16;

}  // namespace

void applyPredictor(const uint8_t* from, uint8_t* to, size_t bytes) {
  const size_t half = bytes / 2;
  // The even bytes go first, because their last vector spills into the place of the odd ones.
  for (const size_t odd : {0, 1}) {
    for (size_t i = 1; i < half; i += kStep) {
      const auto difference = [&](size_t at) {
        return hn::Sub(hn::LoadU(kBytes, from + at), hn::LoadU(kBytes, from + at - 2));
      };
      const auto evens = hn::ConcatEven(kBytes, difference(2 * i + odd + kStep), difference(2 * i + odd));
      hn::StoreU(hn::Xor(evens, hn::Set(kBytes, 128)), kBytes, to + odd * half + i);
    }
  }
  to[0] = from[0];
  to[half] = static_cast<uint8_t>(from[1] - from[bytes - 2] + 128);
}

void undoPredictor(uint8_t* from, uint8_t* to, size_t bytes) {
  // Starting at 128 cancels the bias, which the first byte lacks.
  const auto bias = hn::Set(kBytes, 128);
  auto previous = bias;
  for (size_t i = 0; i < bytes; i += kStep) {
    auto sums = hn::Xor(hn::LoadU(kBytes, from + i), bias);
    sums = hn::Add(sums, hn::ShiftLeftBytes<1>(kBytes, sums));
    sums = hn::Add(sums, hn::ShiftLeftBytes<2>(kBytes, sums));
    sums = hn::Add(sums, hn::ShiftLeftBytes<4>(kBytes, sums));
    sums = hn::Add(sums, hn::ShiftLeftBytes<8>(kBytes, sums));
    hn::StoreU(hn::Add(sums, previous), kBytes, from + i);
    previous = hn::Add(previous, hn::Broadcast<15>(sums));
  }
  const size_t half = bytes / 2;
  for (size_t i = 0; i < half; i += kStep) {
    hn::StoreInterleaved2(hn::LoadU(kBytes, from + i), hn::LoadU(kBytes, from + half + i), kBytes,
                          to + 2 * i);
  }
}

}  // namespace texelkit::exr
HWY_AFTER_NAMESPACE();
