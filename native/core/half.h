// Single IEEE 754 half floats. Rows of them go through simd/rows.h.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace texelkit {

constexpr double kMaxHalf = 65504;

inline float halfToFloat(uint16_t half) {
  const uint32_t sign = static_cast<uint32_t>(half & 0x8000) << 16;
  const uint32_t magnitude = half & 0x7fffu;
  if (magnitude >= 0x7c00) return std::bit_cast<float>(sign | 0x7f800000 | (magnitude << 13));
  if (magnitude >= 0x0400) return std::bit_cast<float>(sign | ((magnitude << 13) + (112u << 23)));
  return std::bit_cast<float>(sign | std::bit_cast<uint32_t>(static_cast<float>(magnitude) * 0x1p-24f));
}

// Rounds to nearest, ties to even. A finite value stays finite.
inline uint16_t toHalf(double value) {
  if (std::isnan(value)) return 0x7e00;
  const uint16_t sign = std::signbit(value) ? 0x8000 : 0;
  if (std::isinf(value)) return sign | 0x7c00;
  const double magnitude = std::min(std::fabs(value), kMaxHalf);
  // Adding 2^42 times the binade's base leaves the half's significand in the lowest bits, rounded by the FPU.
  const uint64_t exponent = std::max<uint64_t>(std::bit_cast<uint64_t>(magnitude) >> 52, 1023 - 14);
  const uint64_t significand =
      std::bit_cast<uint64_t>(magnitude + std::bit_cast<double>((exponent + 42) << 52));
  return static_cast<uint16_t>(sign | (((exponent - (1023 - 14)) << 10) + (significand & 0xfff)));
}

}  // namespace texelkit
