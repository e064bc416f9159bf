#pragma once

#include <cstddef>
#include <cstdint>

#include <hwy/cache_control.h>

namespace texelkit {

constexpr size_t kCacheLine = 64;

// Starts loading memory that is needed soon. Tiles take short pieces of many rows, which the processor does
// not foresee.
inline void prefetch(const uint8_t* bytes, size_t count = 1) {
  for (size_t i = 0; i < count; i += kCacheLine) hwy::Prefetch(bytes + i);
  if (count > 1) hwy::Prefetch(bytes + count - 1);
}

// Rows that a later pass needs. A kernel fetches them bit by bit, so that it computes while they arrive.
struct UpcomingRows {
  // Fetches the part of each row that goes with the kernel's own values from `begin` on.
  void prefetch(size_t begin, size_t values) const {
    const uint8_t* row = first;
    for (int r = 0; r < count; ++r, row += stride) {
      for (size_t at = begin * bytesPer8Values / 8; at < (begin + values) * bytesPer8Values / 8;
           at += kCacheLine)
        hwy::Prefetch(row + at);
    }
  }

  const uint8_t* first = nullptr;
  size_t stride = 0;
  int count = 0;
  size_t bytesPer8Values = 0;
};

}  // namespace texelkit
