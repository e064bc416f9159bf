// The constants of ETC1, ETC2 and EAC, from the Khronos Data Format Specification.
#pragma once

#include <cstdint>

namespace texelkit::etc {

// What a half block adds to its base colour, by table and from darkest to brightest.
inline constexpr int16_t kIntensityModifiers[8][4] = {
    {-8, -2, 2, 8},     {-17, -5, 5, 17},   {-29, -9, 9, 29},     {-42, -13, 13, 42},
    {-60, -18, 18, 60}, {-80, -24, 24, 80}, {-106, -33, 33, 106}, {-183, -47, 47, 183},
};

// A block stores a texel's place in such a row as another number, its index.
inline constexpr uint8_t kIndexOfRank[4] = {3, 2, 0, 1};
inline constexpr uint8_t kRankOfIndex[4] = {2, 3, 1, 0};

// Of the T and H modes.
inline constexpr uint8_t kDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

// By table and stored index.
inline constexpr int8_t kEacModifiers[16][8] = {
    {-3, -6, -9, -15, 2, 5, 8, 14}, {-3, -7, -10, -13, 2, 6, 9, 12}, {-2, -5, -8, -13, 1, 4, 7, 12},
    {-2, -4, -6, -13, 1, 3, 5, 12}, {-3, -6, -8, -12, 2, 5, 7, 11},  {-3, -7, -9, -11, 2, 6, 8, 10},
    {-4, -7, -8, -11, 3, 6, 7, 10}, {-3, -5, -8, -11, 2, 4, 7, 10},  {-2, -6, -8, -10, 1, 5, 7, 9},
    {-2, -5, -8, -10, 1, 4, 7, 9},  {-2, -4, -8, -10, 1, 3, 7, 9},   {-2, -5, -7, -10, 1, 4, 6, 9},
    {-3, -4, -7, -10, 2, 3, 6, 9},  {-1, -2, -3, -10, 0, 1, 2, 9},   {-4, -6, -8, -9, 3, 5, 7, 8},
    {-3, -5, -7, -9, 2, 4, 6, 8},
};

// A component of 4 to 7 bits as one of 8: its top bits are repeated below it.
constexpr int widen(int value, int bits) { return value << (8 - bits) | value >> (2 * bits - 8); }
constexpr int widen4(int value) { return widen(value, 4); }
constexpr int widen5(int value) { return widen(value, 5); }

// Blocks number their texels down the columns.
constexpr int texelNumber(int x, int y) { return x * 4 + y; }

}  // namespace texelkit::etc
