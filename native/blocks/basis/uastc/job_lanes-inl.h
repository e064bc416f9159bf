// Jobs side by side, one in each lane.
// Compiled once per target, hence Highway's toggling include guard.
#if defined(TEXELKIT_BLOCKS_BASIS_UASTC_JOB_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TEXELKIT_BLOCKS_BASIS_UASTC_JOB_LANES_INL_H_
#undef TEXELKIT_BLOCKS_BASIS_UASTC_JOB_LANES_INL_H_
#else
#define TEXELKIT_BLOCKS_BASIS_UASTC_JOB_LANES_INL_H_
#endif

#include "blocks/basis/uastc/encode.h"
#include "blocks/fit/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE::universal {

using namespace blocks;
using uastc::Job;

// The vector of `valueOf(lane)`.
template <class ValueOf>
HWY_INLINE V gather(const ValueOf& valueOf) {
  int32_t values[kBlockLanes];
  for (size_t lane = 0; lane < kBlockLanes; ++lane) values[lane] = static_cast<int32_t>(valueOf(lane));
  return hn::ConvertTo(Floats(), hn::LoadU(Words(), values));
}

HWY_INLINE V splatWhole(int value) { return splat(static_cast<float>(value)); }

// Takes the bytes of each lane's array apart, four at a time: `take(word, byte, values)`.
template <class ArrayOf, class Take>
HWY_INLINE void spreadBytes(const ArrayOf& arrayOf, const Take& take) {
  constexpr int kWords = sizeof(arrayOf(0)) / 4;
  int32_t words[kWords][kBlockLanes];
  for (size_t lane = 0; lane < kBlockLanes; ++lane) {
    const auto array = std::bit_cast<std::array<int32_t, kWords>>(arrayOf(lane));
    for (int i = 0; i < kWords; ++i) words[i][lane] = array[i];
  }
  for (int i = 0; i < kWords; ++i) {
    const auto word = hn::LoadU(Words(), words[i]);
    for (int byte = 0; byte < 4; ++byte)
      take(i, byte, hn::ConvertTo(Floats(), hn::ShiftRightSame(word, 8 * byte) & hn::Set(Words(), 255)));
  }
}

// Lanes beyond the last job repeat it, and so come to the same result.
class JobLanes {
 public:
  JobLanes(uastc::Jobs jobs, size_t first) : count_(std::min(kBlockLanes, jobs.size() - first)) {
    for (size_t lane = 0; lane < kBlockLanes; ++lane) jobs_[lane] = jobs[first + std::min(lane, count_ - 1)];
  }

  size_t count() const { return count_; }
  Job& operator[](size_t lane) const { return *jobs_[lane]; }

  HWY_INLINE V load(float Job::*member) const {
    float values[kBlockLanes];
    for (size_t lane = 0; lane < kBlockLanes; ++lane) values[lane] = jobs_[lane]->*member;
    return hn::LoadU(Floats(), values);
  }

  HWY_INLINE void loadSource(Plane (&rgba)[4]) const {
    spreadBytes([&](size_t lane) { return jobs_[lane]->source; },
                [&](int texel, int c, V values) HWY_ATTR { rgba[c][texel] = values; });
  }

  HWY_INLINE void loadDecoded(Plane (&rgba)[4]) const {
    spreadBytes([&](size_t lane) { return jobs_[lane]->decoded; },
                [&](int texel, int c, V values) HWY_ATTR { rgba[c][texel] = values; });
  }

 private:
  size_t count_;
  Job* jobs_[kBlockLanes];
};

// 1 for the texels whose bit is set, else 0.
HWY_INLINE Plane planeOfBits(V bits) {
  Plane plane;
  const auto words = hn::ConvertTo(Words(), bits);
  for (int i = 0; i < 16; ++i)
    plane[i] = hn::ConvertTo(Floats(), hn::ShiftRightSame(words, i) & hn::Set(Words(), 1));
  return plane;
}

}  // namespace texelkit::HWY_NAMESPACE::universal
HWY_AFTER_NAMESPACE();

#endif
