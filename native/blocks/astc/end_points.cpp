#include "blocks/astc/end_points.h"

#include <algorithm>

namespace texelkit::astc {
namespace {

constexpr int kHdrOne = 0x780;
constexpr int kHdrMax = 0xfff;

Ends greyEnds(int first, int second, int firstAlpha, int secondAlpha) {
  return {{{first, first, first, firstAlpha}, {second, second, second, secondAlpha}}};
}

Ends clamped(Ends ends, int highest) {
  for (Color& end : ends) {
    for (int& value : end) value = std::clamp(value, 0, highest);
  }
  return ends;
}

int signExtend(int value, int bits) {
  return ((value & ((1 << bits) - 1)) ^ 1 << (bits - 1)) - (1 << (bits - 1));
}

// Pairs of values are the two ends of a channel, or a base of 8 bits and an offset of 6.
Ends pairedEnds(const uint8_t* v, int channels, bool offset) {
  Ends ends = greyEnds(255, 255, 255, 255);
  for (int c = 0; c < channels; ++c, v += 2) {
    ends[0][c] = offset ? v[0] >> 1 | (v[1] & 0x80) : v[0];
    ends[1][c] = offset ? ends[0][c] + signExtend(v[1] >> 1, 6) : v[1];
  }
  return ends;
}

Ends greyAlphaEnds(const uint8_t* v, bool offset) {
  const auto [first, second] = pairedEnds(v, 2, offset);
  return clamped(greyEnds(first[0], second[0], first[1], second[1]), 255);
}

// Ends in falling order are swapped, and their red and green are drawn halfway towards blue.
Ends colorEnds(const uint8_t* v, int channels, bool offset) {
  Ends ends = pairedEnds(v, channels, offset);
  if (ends[1][0] + ends[1][1] + ends[1][2] < ends[0][0] + ends[0][1] + ends[0][2]) {
    std::swap(ends[0], ends[1]);
    for (Color& end : ends) end = {(end[0] + end[2]) >> 1, (end[1] + end[2]) >> 1, end[2], end[3]};
  }
  return offset ? clamped(ends, 255) : ends;
}

Ends scaledEnds(const uint8_t* v, int firstAlpha, int secondAlpha) {
  return {
      {{v[0] * v[3] >> 8, v[1] * v[3] >> 8, v[2] * v[3] >> 8, firstAlpha}, {v[0], v[1], v[2], secondAlpha}}};
}

Ends hdrGreyWideEnds(const uint8_t* v) {
  if (v[1] >= v[0]) return greyEnds(v[0] << 4, v[1] << 4, kHdrOne, kHdrOne);
  return greyEnds((v[1] << 4) + 8, (v[0] << 4) - 8, kHdrOne, kHdrOne);
}

Ends hdrGreyNarrowEnds(const uint8_t* v) {
  const int shift = 1 + (v[0] >> 7);
  const int offsetMask = (8 << shift) - 1;
  const int base = (v[1] & ~offsetMask) << 4 | (v[0] & 0x7f) << shift;
  return greyEnds(base, std::min(base + ((v[1] & offsetMask) << shift), kHdrMax), kHdrOne, kHdrOne);
}

// The field, and the bit in it, that one of an HDR mode's movable bits goes to.
struct Place {
  int field;
  int bit;
};

Ends withMajorChannel(Ends ends, int major) {
  for (Color& end : ends) std::swap(end[0], end[major]);
  return clamped(ends, kHdrMax);
}

Ends hdrScaledEnds(const uint8_t* v) {
  enum { R, G, B, S };
  static constexpr Place kPlaces[6][7] = {{{R, 9}, {R, 8}, {R, 7}, {R, 10}, {R, 6}, {S, 6}, {S, 5}},
                                          {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {R, 10}, {R, 9}},
                                          {{R, 9}, {R, 8}, {R, 7}, {R, 6}, {S, 7}, {S, 6}, {S, 5}},
                                          {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {S, 6}, {S, 5}},
                                          {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {R, 7}, {S, 5}},
                                          {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {S, 6}, {S, 5}}};
  const int low = v[0] >> 6;
  const int high = v[1] >> 7 | (v[2] >> 7) << 1;
  const int mode = high < 3 ? low : low < 3 ? 4 : 5;
  const int major = high < 3 ? high : low % 3;
  const int movable[] = {v[1] >> 6, v[1] >> 5, v[2] >> 6, v[2] >> 5, v[3] >> 7, v[3] >> 6, v[3] >> 5};
  int f[] = {v[0] & 63, v[1] & 31, v[2] & 31, v[3] & 31};
  for (int i = 0; i < 7; ++i) f[kPlaces[mode][i].field] |= (movable[i] & 1) << kPlaces[mode][i].bit;
  for (int& value : f) value <<= std::max(mode, 1);
  if (mode != 5) {
    f[G] = f[R] - f[G];
    f[B] = f[R] - f[B];
  }
  return withMajorChannel({{{f[R] - f[S], f[G] - f[S], f[B] - f[S], kHdrOne}, {f[R], f[G], f[B], kHdrOne}}},
                          major);
}

Ends hdrColorEnds(const uint8_t* v) {
  const int major = v[4] >> 7 | (v[5] >> 7) << 1;
  if (major == 3) {
    return {{{v[0] << 4, v[2] << 4, (v[4] & 0x7f) << 5, kHdrOne},
             {v[1] << 4, v[3] << 4, (v[5] & 0x7f) << 5, kHdrOne}}};
  }
  enum { A, C, B0, B1, D0, D1 };
  static constexpr Place kPlaces[8][6] = {{{B0, 6}, {B1, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}},
                                          {{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {D0, 5}, {D1, 5}},
                                          {{A, 9}, {C, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}},
                                          {{B0, 6}, {B1, 6}, {A, 9}, {C, 6}, {D0, 5}, {D1, 5}},
                                          {{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {A, 9}, {A, 10}},
                                          {{A, 9}, {A, 10}, {C, 7}, {C, 6}, {D0, 5}, {D1, 5}},
                                          {{B0, 6}, {B1, 6}, {A, 11}, {C, 6}, {A, 9}, {A, 10}},
                                          {{A, 9}, {A, 10}, {A, 11}, {C, 6}, {D0, 5}, {D1, 5}}};
  static constexpr int kSignedBits[8] = {7, 6, 7, 6, 5, 6, 5, 6};
  const int mode = v[1] >> 7 | (v[2] >> 7) << 1 | (v[3] >> 7) << 2;
  const int movable[] = {v[2] >> 6, v[3] >> 6, v[4] >> 6, v[5] >> 6, v[4] >> 5, v[5] >> 5};
  int f[] = {v[0] | (v[1] & 0x40) << 2, v[1] & 63, v[2] & 63, v[3] & 63, v[4] & 31, v[5] & 31};
  for (int i = 0; i < 6; ++i) f[kPlaces[mode][i].field] |= (movable[i] & 1) << kPlaces[mode][i].bit;
  for (const int d : {D0, D1}) f[d] = signExtend(f[d], kSignedBits[mode]);
  for (int& value : f) value *= 8 >> (mode / 2);
  const int dim = f[A] - f[C];
  return withMajorChannel({{{dim, dim - f[B0] - f[D0], dim - f[B1] - f[D1], kHdrOne},
                            {f[A], f[A] - f[B0], f[A] - f[B1], kHdrOne}}},
                          major);
}

std::array<int, 2> hdrAlpha(int first, int second) {
  const int mode = first >> 7 | (second >> 7) << 1;
  first &= 0x7f;
  second &= 0x7f;
  if (mode == 3) return {first << 5, second << 5};
  const int base = (first | (second << (mode + 1) & 0x780)) << (4 - mode);
  return {base, std::clamp(base + signExtend(second, 6 - mode) * (16 >> mode), 0, kHdrMax)};
}

Ends withAlpha(Ends ends, std::array<int, 2> alpha) {
  ends[0][3] = alpha[0];
  ends[1][3] = alpha[1];
  return ends;
}

}  // namespace

Ends decodeEnds(EndMode mode, const uint8_t* v) {
  using enum EndMode;
  switch (mode) {
    case Grey:
      return greyEnds(v[0], v[1], 255, 255);
    case GreyOffset: {
      const int base = v[0] >> 2 | (v[1] & 0xc0);
      return greyEnds(base, std::min(base + (v[1] & 0x3f), 255), 255, 255);
    }
    case GreyAlpha:
    case GreyAlphaOffset:
      return greyAlphaEnds(v, mode == GreyAlphaOffset);
    case RgbScale:
      return scaledEnds(v, 255, 255);
    case RgbScaleAlpha:
      return scaledEnds(v, v[4], v[5]);
    case Rgb:
    case RgbOffset:
      return colorEnds(v, 3, mode == RgbOffset);
    case Rgba:
    case RgbaOffset:
      return colorEnds(v, 4, mode == RgbaOffset);
    case HdrGreyWide:
      return hdrGreyWideEnds(v);
    case HdrGreyNarrow:
      return hdrGreyNarrowEnds(v);
    case HdrRgbScale:
      return hdrScaledEnds(v);
    case HdrRgb:
      return hdrColorEnds(v);
    case HdrRgbLdrAlpha:
      return withAlpha(hdrColorEnds(v), {v[6], v[7]});
    case HdrRgba:
      break;
  }
  return withAlpha(hdrColorEnds(v), hdrAlpha(v[6], v[7]));
}

}  // namespace texelkit::astc
