#pragma once

#include <atomic>

#include "core/context.h"
#include "ops/usage.h"

namespace texelkit {

// Walks outwards from the used pixels, ring by ring, visiting each unused pixel once. Rings are breadth-first
// levels over the eight neighbours. It needs a byte for each pixel, and four for each unused one.
class Frontier {
 public:
  static constexpr size_t kBatch = 64;

  // Pixels of one ring, by index, each with its neighbours in the ring before, in reading order.
  struct Batch {
    const uint32_t* pixels;
    size_t count;
    uint8_t neighbourCounts[kBatch];
    uint32_t neighbours[8 * kBatch];
    size_t neighbourTotal;
  };

  // Finds the first ring. Nothing is allocated after this.
  Frontier(Context& context, Size size, const UnusedPixels& unused, bool wraps);

  bool empty() const { return end_ == 0; }

  // Visits up to `rings` rings, or all for -1. Batches of one ring run in parallel. `pixels` are those of the
  // image that `visit` works on, to be prefetched.
  void walk(int64_t rings, Bytes pixels, FunctionRef<void(const Batch&)> visit);

 private:
  void classify(const UnusedPixels& unused);
  void findFirstRing();
  // Returns how many neighbours the pixel has.
  int listNeighbours(uint32_t pixel, uint32_t* neighbours) const;
  void expand(Batch& batch, const uint32_t* lastInRing, uint8_t previous, uint8_t next);
  void append(const uint32_t* pixels, size_t count);

  Context& context_;
  const Size size_;
  const bool wraps_;
  Bytes prefetched_;
  Scratch<uint8_t> states_;
  Scratch<uint32_t> queue_;  // all rings so far, one after the other
  std::atomic<size_t> end_ = 0;
};

}  // namespace texelkit
