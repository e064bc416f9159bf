// Memory straight from the operating system.
#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit {

constexpr size_t kHugePageBytes = size_t{2} << 20;

// Returns null when the system refuses. `bytes` is a multiple of 64 KiB.
uint8_t* mapPages(size_t bytes) noexcept;
void unmapPages(uint8_t* pages, size_t bytes) noexcept;

// Makes the first write to a large, untouched range much cheaper, where the system can.
void preferHugePages(uint8_t* data, size_t bytes) noexcept;

}  // namespace texelkit
