#pragma once

#include <cstddef>
#include <cstdint>

#include <hwy/cache_control.h>

namespace texelkit {

// Starts loading memory that is needed soon. Tiles take short pieces of many rows, which the processor does
// not foresee.
inline void prefetch(const uint8_t* bytes, size_t count = 1) {
  constexpr size_t kCacheLine = 64;
  for (size_t i = 0; i < count; i += kCacheLine) hwy::Prefetch(bytes + i);
  if (count > 1) hwy::Prefetch(bytes + count - 1);
}

}  // namespace texelkit
