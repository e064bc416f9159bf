#include "simd/transpose.h"

#include <algorithm>
#include <array>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/transpose.cpp"
#include <hwy/foreach_target.h>

#include "core/pixel_copy.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

struct Areas {
  const uint8_t* from;
  ptrdiff_t fromStride;
  uint8_t* to;
  ptrdiff_t toStride;
};

// Moves the bytes of a vector's pixels from one size of place to another.
template <int kFrom, int kTo>
HWY_INLINE hn::Vec<hn::Full128<uint8_t>> respaced(hn::Vec<hn::Full128<uint8_t>> pixels) {
  if constexpr (kFrom == kTo) return pixels;
  static constexpr auto kOrder = [] {
    std::array<uint8_t, 16> order{};
    for (int i = 0; i < 16; ++i) order[i] = static_cast<uint8_t>(std::min(15, i / kTo * kFrom + i % kTo));
    return order;
  }();
  return hn::TableLookupBytes(pixels, hn::LoadU(hn::Full128<uint8_t>(), kOrder.data()));
}

// A square whose rows are a vector of T, with a pixel in each. Interleaving its two halves again and again
// sorts it by column. It reads and writes 16 bytes of each row, even if the pixels are shorter than T.
template <class T, int kBytes>
HWY_INLINE void transposeSquare(Areas areas, ptrdiff_t x, ptrdiff_t y) {
  const hn::Full128<T> d;
  const hn::Full128<uint8_t> bytes;
  constexpr int kSide = kLanes<decltype(d)>;
  hn::Vec<decltype(d)> rows[kSide], mixed[kSide];
  for (int i = 0; i < kSide; ++i) {
    const auto stored = hn::LoadU(bytes, areas.from + (y + i) * areas.fromStride + x * kBytes);
    rows[i] = hn::BitCast(d, respaced<kBytes, sizeof(T)>(stored));
  }
  for (int round = 1; round < kSide; round *= 2) {
    for (int i = 0; i < kSide / 2; ++i) {
      mixed[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + kSide / 2]);
      mixed[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + kSide / 2]);
    }
    for (int i = 0; i < kSide; ++i) rows[i] = mixed[i];
  }
  for (int i = 0; i < kSide; ++i) {
    hn::StoreU(respaced<sizeof(T), kBytes>(hn::BitCast(bytes, rows[i])), bytes,
               areas.to + (x + i) * areas.toStride + y * kBytes);
  }
}

// Returns how much of the area it has done, from the top-left corner.
template <class T, int kBytes>
Size transposeInSquares(Areas areas, Size size) {
  constexpr int kSide = 16 / sizeof(T);
  // The pixels that a square touches beyond itself. What it writes there is put right later.
  constexpr int kSpare = divideRoundingUp(16, kBytes) - kSide;
  const Size done{size.width - kSpare, size.height - kSpare};
  if (std::min(done.width, done.height) < kSide) return {};
  for (int top = 0; top < done.height; top += kSide) {
    // The last squares overlap those before them.
    for (int left = 0; left < done.width; left += kSide)
      transposeSquare<T, kBytes>(areas, std::min(left, done.width - kSide),
                                 std::min(top, done.height - kSide));
  }
  return done;
}

void transposePixels(size_t pixelBytes, Areas areas, Rect part) {
  if (part.empty()) return;
  // Rows may share cache sets, so only a few are in use at a time.
  constexpr int kRows = 8;
  withPixelBytes(pixelBytes, [=](auto bytes) {
    // Copies that no store can change, so that they stay in registers.
    const auto [from, fromStride, to, toStride] = areas;
    const Rect area = part;
    for (int top = area.y; top < area.bottom(); top += kRows) {
      const int bottom = std::min(top + kRows, area.bottom());
      for (int x = area.x; x < area.right(); ++x) {
        for (int y = top; y < bottom; ++y)
          std::memcpy(to + x * toStride + y * bytes, from + y * fromStride + x * bytes, bytes);
      }
    }
  });
}

void transpose(size_t pixelBytes, const uint8_t* from, ptrdiff_t fromStride, Size size, uint8_t* to,
               ptrdiff_t toStride) {
  const Areas areas{from, fromStride, to, toStride};
  Size done;
  if (pixelBytes == 1) done = transposeInSquares<uint8_t, 1>(areas, size);
  if (pixelBytes == 2) done = transposeInSquares<uint16_t, 2>(areas, size);
  if (pixelBytes == 3) done = transposeInSquares<uint32_t, 3>(areas, size);
  if (pixelBytes == 4) done = transposeInSquares<uint32_t, 4>(areas, size);
  if (pixelBytes == 6) done = transposeInSquares<uint64_t, 6>(areas, size);
  if (pixelBytes == 8) done = transposeInSquares<uint64_t, 8>(areas, size);
  transposePixels(pixelBytes, areas, {done.width, 0, size.width - done.width, done.height});
  transposePixels(pixelBytes, areas, {0, done.height, size.width, size.height - done.height});
}

TransposeKernels makeTransposeKernels() { return {transpose}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
TEXELKIT_EXPORT_KERNELS(TransposeKernels, transposeKernels, makeTransposeKernels)
}  // namespace texelkit
#endif
