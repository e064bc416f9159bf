#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "core/error.h"

namespace texelkit {

// What a session's calls share, from any thread: its limits, and how much of them is in use.
class Resources {
 public:
  Resources(int threads, uint64_t maxPixels, uint64_t maxBytes)
      : threads(threads), maxPixels(maxPixels), maxBytes(maxBytes) {}

  // Counts bytes against maxBytes, or throws LIMIT_EXCEEDED.
  void claim(uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    if (bytes > maxBytes - claimed_) {
      fail(ErrorCode::LimitExceeded, "the session holds ", claimed_, " bytes of pixels and needs ", bytes,
           " more, but its limit is ", maxBytes, "; delete images, or raise the session option maxBytes");
    }
    claimed_ += bytes;
  }

  void release(uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    claimed_ -= bytes;
  }

  const int threads;
  const uint64_t maxPixels;
  const uint64_t maxBytes;
  // Calls that are computing now. Each has a thread already, so together they ask for fewer helpers.
  std::atomic<int> runningCalls = 0;

 private:
  std::mutex mutex_;
  uint64_t claimed_ = 0;
};

}  // namespace texelkit
