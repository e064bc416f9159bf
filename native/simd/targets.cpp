#include "simd/targets.h"

#include <algorithm>
#include <atomic>
#include <cctype>

#include <hwy/targets.h>
#if HWY_ARCH_X86_64
#include <hwy/x86_cpuid.h>
#endif

#include "core/error.h"

namespace texelkit {
namespace {

struct Target {
  int64_t bit;
  const char* name;
};

#if HWY_ARCH_X86_64

bool hasAll(uint64_t flags, std::initializer_list<int> bits) {
  return std::all_of(bits.begin(), bits.end(), [&](int bit) { return (flags >> bit) & 1; });
}

// Which registers the operating system saves on a thread switch.
uint64_t savedRegisters() {
#if HWY_COMPILER_MSVC
  return _xgetbv(0);
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

std::vector<Target> detectTargets() {
  uint32_t basic[4] = {};
  uint32_t extended[4] = {};
  hwy::x86::Cpuid(1, 0, basic);
  if (hwy::x86::MaxLevel() >= 7) hwy::x86::Cpuid(7, 0, extended);
  // FMA, OSXSAVE, AVX, F16C; BMI1, AVX2, BMI2; XMM and YMM state.
  const bool avx2 = hasAll(basic[2], {12, 27, 28, 29}) && hasAll(extended[1], {3, 5, 8}) &&
                    hasAll(savedRegisters(), {1, 2});
  // F, DQ, CD, BW, VL; mask and ZMM state.
  const bool avx512 =
      avx2 && hasAll(extended[1], {16, 17, 28, 30, 31}) && hasAll(savedRegisters(), {5, 6, 7});

  std::vector<Target> targets;
  if (avx512 && (HWY_TARGETS & HWY_AVX3)) targets.push_back({HWY_AVX3, "AVX512"});
  if (avx2 && (HWY_TARGETS & HWY_AVX2)) targets.push_back({HWY_AVX2, "AVX2"});
  targets.push_back({HWY_SSE2, "SSE2"});
  return targets;
}

#else

std::vector<Target> detectTargets() {
  return {{HWY_STATIC_TARGET, HWY_ARCH_ARM_A64 ? "NEON" : hwy::TargetName(HWY_STATIC_TARGET)}};
}

#endif

std::atomic<int64_t> chosenBit = 0;

int64_t chooseOnce(int64_t bit) {
  int64_t earlier = 0;
  return chosenBit.compare_exchange_strong(earlier, bit) ? bit : earlier;
}

int64_t currentBit() { return chosenBit != 0 ? chosenBit.load() : chooseOnce(detectTargets().front().bit); }

bool equalIgnoringCase(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](uint8_t x, uint8_t y) { return std::toupper(x) == std::toupper(y); });
}

}  // namespace

std::vector<std::string> simdTargets() {
  std::vector<std::string> names;
  for (const Target& target : detectTargets()) names.emplace_back(target.name);
  return names;
}

std::string simdTarget() {
  const std::vector<Target> targets = detectTargets();
  return std::ranges::find(targets, currentBit(), &Target::bit)->name;
}

void chooseSimdTarget(const std::string& name) {
  std::string names;
  for (const Target& target : detectTargets()) {
    if (name.empty() || equalIgnoringCase(name, target.name))
      return static_cast<void>(chooseOnce(target.bit));
    names += concat(names.empty() ? "" : ", ", target.name);
  }
  fail(ErrorCode::InvalidArgument, "expected TEXELKIT_SIMD to be one of ", names, ", but got \"", name, '"');
}

}  // namespace texelkit

// Header-only Highway leaves these two to its user.
namespace hwy {

int64_t SupportedTargets() { return texelkit::currentBit(); }

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

}  // namespace hwy
