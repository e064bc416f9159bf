// What the BPTC formats, BC6H and BC7, define by tables (Khronos Data Format Specification).
#pragma once

#include <array>
#include <cstdint>

namespace texelkit::bc {

struct Bc7Mode {
  int subsets;
  int partitionBits;
  int rotationBits;
  int selectorBits;  // whether colour and alpha may swap their sets of indices
  int colorBits;
  int alphaBits;
  int parityBits;  // per subset: 1 is shared by both ends, 2 are one for each
  int indexBits;
  int secondIndexBits;
};

inline constexpr std::array<Bc7Mode, 8> kBc7Modes{{
    {3, 4, 0, 0, 4, 0, 2, 3, 0},
    {2, 6, 0, 0, 6, 0, 1, 3, 0},
    {3, 6, 0, 0, 5, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 2, 2, 0},
    {1, 0, 2, 1, 5, 6, 0, 2, 3},
    {1, 0, 2, 0, 7, 8, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 2, 4, 0},
    {2, 6, 0, 0, 5, 5, 2, 2, 0},
}};

// One bit per texel.
inline constexpr std::array<uint16_t, 64> kTwoSubsets{
    0xcccc, 0x8888, 0xeeee, 0xecc8, 0xc880, 0xfeec, 0xfec8, 0xec80, 0xc800, 0xffec, 0xfe80, 0xe800, 0xffe8,
    0xff00, 0xfff0, 0xf000, 0xf710, 0x008e, 0x7100, 0x08ce, 0x008c, 0x7310, 0x3100, 0x8cce, 0x088c, 0x3110,
    0x6666, 0x366c, 0x17e8, 0x0ff0, 0x718e, 0x399c, 0xaaaa, 0xf0f0, 0x5a5a, 0x33cc, 0x3c3c, 0x55aa, 0x9696,
    0xa55a, 0x73ce, 0x13c8, 0x324c, 0x3bdc, 0x6996, 0xc33c, 0x9966, 0x0660, 0x0272, 0x04e4, 0x4e40, 0x2720,
    0xc936, 0x936c, 0x39c6, 0x639c, 0x9336, 0x9cc6, 0x817e, 0xe718, 0xccf0, 0x0fcc, 0x7744, 0xee22};

// Two bits per texel.
inline constexpr std::array<uint32_t, 64> kThreeSubsets{
    0xaa685050, 0x6a5a5040, 0x5a5a4200, 0x5450a0a8, 0xa5a50000, 0xa0a05050, 0x5555a0a0, 0x5a5a5050,
    0xaa550000, 0xaa555500, 0xaaaa5500, 0x90909090, 0x94949494, 0xa4a4a4a4, 0xa9a59450, 0x2a0a4250,
    0xa5945040, 0x0a425054, 0xa5a5a500, 0x55a0a0a0, 0xa8a85454, 0x6a6a4040, 0xa4a45000, 0x1a1a0500,
    0x0050a4a4, 0xaaa59090, 0x14696914, 0x69691400, 0xa08585a0, 0xaa821414, 0x50a4a450, 0x6a5a0200,
    0xa9a58000, 0x5090a0a8, 0xa8a09050, 0x24242424, 0x00aa5500, 0x24924924, 0x24499224, 0x50a50a50,
    0x500aa550, 0xaaaa4444, 0x66660000, 0xa5a0a5a0, 0x50a050a0, 0x69286928, 0x44aaaa44, 0x66666600,
    0xaa444444, 0x54a854a8, 0x95809580, 0x96969600, 0xa85454a8, 0x80959580, 0xaa141414, 0x96960000,
    0xaaaa1414, 0xa05050a0, 0xa0a5a5a0, 0x96000000, 0x40804080, 0xa9a8a9a8, 0xaaaaaa44, 0x2a4a5254};

constexpr int subsetOf(int subsets, int partition, int texel) {
  if (subsets == 1) return 0;
  if (subsets == 2) return (kTwoSubsets[partition] >> texel) & 1;
  return static_cast<int>(kThreeSubsets[partition] >> (2 * texel)) & 3;
}

// One hexadecimal digit per partition: for the second of two subsets, then the second and third of three.
inline constexpr const char* kAnchors[] = {
    "fffffffffffffffff282288f28228822ff6828ff28222ff66268ff22fffff22f",
    "33ff83ff88666533338f336a588685ff8f356a8ff3f5ffff3f55585a5a8dfc33",
    "f883ff38fffffff8f8f3f8f83f6affa8f3faa89a6f8f3668f3ffffffffff3ff8",
};

// The texel of a subset whose index lacks its highest bit, which is 0.
constexpr int anchorOf(int subsets, int partition, int subset) {
  if (subset == 0) return 0;
  const char digit = kAnchors[subsets + subset - 3][partition];
  return digit <= '9' ? digit - '0' : digit - 'a' + 10;
}

// One bit per texel.
constexpr int anchorMask(int subsets, int partition) {
  int mask = 0;
  for (int subset = 0; subset < subsets; ++subset) mask |= 1 << anchorOf(subsets, partition, subset);
  return mask;
}

// The second end's share, in 64ths.
constexpr int weightOf(int index, int indexBits) {
  constexpr uint8_t kWeights[3][16] = {{0, 21, 43, 64},
                                       {0, 9, 18, 27, 37, 46, 55, 64},
                                       {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64}};
  return kWeights[indexBits - 2][index];
}

constexpr int interpolate(int first, int second, int weight) {
  return (first * (64 - weight) + second * weight + 32) >> 6;
}

}  // namespace texelkit::bc
