// Chooses the instruction set. A kernel file includes this before any Highway header.
#pragma once

#include <string>
#include <vector>

// Few targets keep the build quick and the addon small: the baseline, AVX2 and one AVX-512.
#if defined(__x86_64__) || defined(_M_X64)
#define HWY_DISABLED_TARGETS (~(HWY_SSE2 | HWY_AVX2 | HWY_AVX3 | HWY_SCALAR | HWY_EMU128))
// With HWY_COMPILE_ONLY_STATIC, a build for development may name its one target here.
#ifndef HWY_BASELINE_TARGETS
#define HWY_BASELINE_TARGETS HWY_SSE2
#endif
#else
#define HWY_COMPILE_ONLY_STATIC
#endif
#define HWY_DISABLE_PCLMUL_AES

// Defines `accessor()`, which returns the table of kernels that `maker()` builds for the chosen target.
#define TEXELKIT_EXPORT_KERNELS(Table, accessor, maker)       \
  HWY_EXPORT(maker);                                          \
  const Table& accessor() {                                   \
    static const Table table = HWY_DYNAMIC_DISPATCH(maker)(); \
    return table;                                             \
  }

namespace texelkit {

// The targets that this processor runs, best first.
std::vector<std::string> simdTargets();
std::string simdTarget();

// Fixes the target for the process, by name or the best for "". Later calls change nothing.
void chooseSimdTarget(const std::string& name);

}  // namespace texelkit
