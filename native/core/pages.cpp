#include "core/pages.h"

#include "core/geometry.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace texelkit {

#ifdef _WIN32

uint8_t* mapPages(size_t bytes) noexcept {
  return static_cast<uint8_t*>(VirtualAlloc(nullptr, bytes, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE));
}

void unmapPages(uint8_t* pages, size_t) noexcept { VirtualFree(pages, 0, MEM_RELEASE); }

#else

uint8_t* mapPages(size_t bytes) noexcept {
  // Huge pages need aligned addresses: map more, then give both ends back.
  const size_t extra = bytes >= kHugePageBytes ? kHugePageBytes : 0;
  void* mapped = mmap(nullptr, bytes + extra, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  auto* pages = static_cast<uint8_t*>(mapped);
  if (extra == 0) return pages;
  const auto address = reinterpret_cast<uintptr_t>(pages);
  const size_t head = roundUp<uintptr_t>(address, kHugePageBytes) - address;
  if (head > 0) munmap(pages, head);
  munmap(pages + head + bytes, extra - head);
  preferHugePages(pages + head, bytes);
  return pages + head;
}

void unmapPages(uint8_t* pages, size_t bytes) noexcept { munmap(pages, bytes); }

#endif

void preferHugePages([[maybe_unused]] uint8_t* data, [[maybe_unused]] size_t bytes) noexcept {
#ifdef MADV_HUGEPAGE
  const auto address = reinterpret_cast<uintptr_t>(data);
  const size_t head = roundUp<uintptr_t>(address, kHugePageBytes) - address;
  if (bytes < head + kHugePageBytes) return;
  madvise(data + head, (bytes - head) / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
#endif
}

}  // namespace texelkit
