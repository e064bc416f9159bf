#include "ops/frontier.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/edge_filter.h"
#include "core/prefetch.h"

namespace texelkit {
namespace {

// A pixel's state is its ring's label, or 0 until it is reached. Neighbours are at most one ring apart, so
// three labels in turn tell the ring before from this one and the next.
constexpr uint8_t labelOf(int64_t ring) { return static_cast<uint8_t>(1 << (ring % 3)); }
constexpr uint8_t kLabels = 7;
constexpr uint8_t kUsed = labelOf(0);
// On the image's border, where neighbours wrap or are missing.
constexpr uint8_t kBorder = 0x80;

constexpr size_t kPrefetchDistance = 24;

// What a pixel costs, on the scale of bytes copied.
constexpr size_t kCostOfPixel = 128;

// Threads on one ring may reach the same pixel of the next.
uint8_t peek(const uint8_t& state) {
#ifdef _MSC_VER
  return std::atomic_ref(const_cast<uint8_t&>(state)).load(std::memory_order_relaxed);
#else
  return __atomic_load_n(&state, __ATOMIC_RELAXED);
#endif
}

bool claim(uint8_t& state, uint8_t label) {
  uint8_t before = peek(state);
  if (before & kLabels) return false;
#ifdef _MSC_VER
  return std::atomic_ref(state).exchange(before | label, std::memory_order_relaxed) == before;
#else
  return __atomic_exchange_n(&state, static_cast<uint8_t>(before | label), __ATOMIC_RELAXED) == before;
#endif
}

uint64_t eightStates(const uint8_t* from) {
  uint64_t states;
  std::memcpy(&states, from, sizeof states);
  return states;
}

}  // namespace

Frontier::Frontier(Context& context, Size size, const UnusedPixels& unused, bool wraps)
    : context_(context), size_(size), wraps_(wraps) {
  if (size.pixels() > UINT32_MAX) {
    fail(ErrorCode::LimitExceeded,
         "padding takes images of less than 2^32 pixels, whatever maxPixels is, but got ", size);
  }
  const Context::Stage unreported(context, 0, 0);
  classify(unused);
  if (queue_.size() > 0) findFirstRing();
}

void Frontier::classify(const UnusedPixels& unused) {
  states_ = Scratch<uint8_t>(size_.pixels());
  const auto width = static_cast<size_t>(size_.width);
  std::atomic<size_t> usedCount = 0;
  context_.parallelRows(size_.height, 8 * width, [&](int top, int bottom) {
    uint8_t* states = &states_[top * width];
    const size_t count = (bottom - top) * width;
    unused.find(top * width, count, states);
    uint32_t used = 0;
    for (size_t i = 0; i < count; ++i) used += states[i] = ~states[i] & kUsed;
    usedCount += used;
    for (int y = top; y < bottom; ++y) {
      const size_t step = y == 0 || y == size_.height - 1 ? 1 : std::max<size_t>(1, width - 1);
      for (size_t x = 0; x < width; x += step) states_[y * width + x] |= kBorder;
    }
  });
  if (usedCount > 0) queue_ = Scratch<uint32_t>(size_.pixels() - usedCount);
}

void Frontier::findFirstRing() {
  const auto width = static_cast<size_t>(size_.width);
  context_.parallelRows(size_.height, 4 * width, [&](int top, int bottom) {
    uint32_t found[1024 + 8];
    size_t count = 0;
    const auto checkOne = [&](size_t pixel) {
      if (states_[pixel] & kUsed) return;
      uint32_t neighbours[8];
      uint32_t* end = neighbours + listNeighbours(static_cast<uint32_t>(pixel), neighbours);
      if (std::any_of(neighbours, end, [&](uint32_t n) { return states_[n] & kUsed; }))
        found[count++] = static_cast<uint32_t>(pixel);
    };
    const auto checkEight = [&](size_t pixel) {
      const uint8_t* at = &states_[pixel];
      uint64_t nearby = 0;
      for (const uint8_t* row : {at - width, at, at + width})
        nearby |= eightStates(row - 1) | eightStates(row) | eightStates(row + 1);
      for (uint64_t bits = nearby & ~eightStates(at) & (0x0101010101010101 * kUsed); bits != 0;
           bits &= bits - 1) {
        found[count++] = static_cast<uint32_t>(pixel + std::countr_zero(bits) / 8);
      }
    };
    for (int y = top; y < bottom; ++y) {
      const bool innerRow = y > 0 && y < size_.height - 1;
      for (size_t x = 0; x < width;) {
        const bool inner = innerRow && x > 0 && x + 8 < width;
        inner ? checkEight(y * width + x) : checkOne(y * width + x);
        x += inner ? 8 : 1;
        if (count >= 1024) append(found, std::exchange(count, 0));
      }
    }
    append(found, count);
  });
  context_.parallelRanges(end_, kCostOfPixel / 4, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) states_[queue_[i]] |= labelOf(1);
  });
}

int Frontier::listNeighbours(uint32_t pixel, uint32_t* neighbours) const {
  const auto width = static_cast<uint32_t>(size_.width);
  const EdgeFilter edge = wraps_ ? EdgeFilter::Repeat : EdgeFilter::Clamp;
  int count = 0;
  for (int n = 0; n < 9; ++n) {
    const int x = resolveEdge(int64_t{pixel % width} + n % 3 - 1, size_.width, edge);
    const int y = resolveEdge(int64_t{pixel / width} + n / 3 - 1, size_.height, edge);
    if (n != 4 && x != kOutside && y != kOutside) neighbours[count++] = y * width + x;
  }
  return count;
}

// Lists the batch's neighbours in the ring before, and queues those in the next.
void Frontier::expand(Batch& batch, const uint32_t* lastInRing, uint8_t previous, uint8_t next) {
  const auto width = static_cast<uint32_t>(size_.width);
  uint8_t* const states = states_.data();
  const uint8_t* const pixels = prefetched_.data();
  const size_t lastPixel = size_.pixels() - 1;
  const size_t pixelBytes = prefetched_.size() / size_.pixels();
  uint32_t unreached[8 * kBatch];
  size_t unreachedCount = 0;
  size_t total = 0;
  const auto sort = [&](uint32_t neighbour) {
    const uint8_t state = peek(states[neighbour]);
    batch.neighbours[total] = neighbour;
    total += (state & previous) != 0;
    unreached[unreachedCount] = neighbour;
    unreachedCount += (state & kLabels) == 0;
  };
  for (size_t i = 0; i < batch.count; ++i) {
    const uint32_t pixel = batch.pixels[i];
    const size_t before = total;
    // A ring's upright parts touch new cache lines with every pixel.
    const size_t soon = *std::min(batch.pixels + i + kPrefetchDistance, lastInRing);
    for (const size_t near :
         {soon - std::min<size_t>(soon, width), soon, std::min(soon + width, lastPixel)}) {
      prefetch(states + near);
      prefetch(pixels + near * pixelBytes);
    }
    if (peek(states[pixel]) & kBorder) {
      uint32_t neighbours[8];
      std::for_each_n(neighbours, listNeighbours(pixel, neighbours), sort);
    } else {
      for (const uint32_t step :
           {0 - width - 1, 0 - width, 1 - width, 0u - 1, 1u, width - 1, width, width + 1})
        sort(pixel + step);
    }
    batch.neighbourCounts[i] = static_cast<uint8_t>(total - before);
  }
  batch.neighbourTotal = total;

  size_t claimed = 0;
  for (size_t i = 0; i < unreachedCount; ++i) {
    if (claim(states[unreached[i]], next)) unreached[claimed++] = unreached[i];
  }
  append(unreached, claimed);
}

void Frontier::append(const uint32_t* pixels, size_t count) {
  std::copy_n(pixels, count, queue_.data() + end_.fetch_add(count, std::memory_order_relaxed));
}

void Frontier::walk(int64_t rings, Bytes pixels, FunctionRef<void(const Batch&)> visit) {
  prefetched_ = pixels;
  size_t begin = 0;
  for (int64_t ring = 1; begin < end_ && (rings < 0 || ring <= rings); ++ring) {
    const size_t end = end_;
    const auto total = static_cast<double>(queue_.size());
    const Context::Stage stage(context_, static_cast<double>(begin) / total,
                               static_cast<double>(end) / total);
    context_.parallelRanges(end - begin, kCostOfPixel, [&](size_t first, size_t last) {
      Batch batch;
      for (size_t i = begin + first; i < begin + last; i += kBatch) {
        batch.pixels = &queue_[i];
        batch.count = std::min(kBatch, begin + last - i);
        expand(batch, &queue_[end - 1], labelOf(ring - 1), labelOf(ring + 1));
        visit(batch);
      }
    });
    begin = end;
  }
}

}  // namespace texelkit
