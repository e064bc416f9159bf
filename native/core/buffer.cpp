#include "core/buffer.h"

#include <array>
#include <chrono>
#include <mutex>
#include <new>
#include <thread>

#include "core/error.h"
#include "core/geometry.h"
#include "core/pages.h"
#include "core/thread_pool.h"

#if defined(__SANITIZE_ADDRESS__)
#define TEXELKIT_HEAP_ONLY
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define TEXELKIT_HEAP_ONLY
#endif
#endif

namespace texelkit {
namespace {

#ifdef TEXELKIT_HEAP_ONLY
// AddressSanitizer guards only what comes from the heap.
constexpr size_t kMappedFrom = SIZE_MAX;
#else
// Larger blocks would fragment the heap of a long-running server.
constexpr size_t kMappedFrom = size_t{128} << 10;
#endif
constexpr size_t kMappedStep = size_t{64} << 10;
constexpr std::align_val_t kAlignment{64};

// Freed blocks, kept because writing to used pages is much cheaper than faulting in fresh ones.
class Recycler {
 public:
  struct Block {
    uint8_t* data = nullptr;
    size_t bytes = 0;
    std::chrono::steady_clock::time_point freedAt;
  };

  // Never destroyed: pool threads may still run while the process exits.
  static Recycler& instance() {
    static auto* recycler = new Recycler;
    return *recycler;
  }

  Block take(size_t bytes) {
    const std::lock_guard lock(mutex_);
    for (size_t i = count_; i-- > 0;) {
      if (blocks_[i].bytes >= bytes && blocks_[i].bytes <= bytes + bytes / 8) return remove(i);
    }
    // Fresh memory is coming, and idle blocks must not add much to the peak.
    while (total_ > kBytesBesideFresh) dropOldest();
    return {};
  }

  void give(uint8_t* data, size_t bytes) noexcept {
    if (bytes > kMaxBytes) return unmapPages(data, bytes);
    const std::lock_guard lock(mutex_);
    while (count_ == blocks_.size() || total_ + bytes > kMaxBytes) dropOldest();
    blocks_[count_++] = {data, bytes, std::chrono::steady_clock::now()};
    total_ += bytes;
    if (!sweeping_) sweeping_ = ThreadPool::instance().start(sweeper_);
  }

  void clear() {
    const std::lock_guard lock(mutex_);
    while (count_ > 0) dropOldest();
  }

 private:
  // Room for a 4096x4096 RGBA float image and a little more.
  static constexpr size_t kMaxBytes = size_t{320} << 20;
  static constexpr size_t kBytesBesideFresh = size_t{24} << 20;
  static constexpr std::chrono::milliseconds kLifetime{1000};

  struct Sweeper final : ThreadPool::Work {
    void run() noexcept override {
      do {
        std::this_thread::sleep_for(kLifetime / 2);
      } while (instance().dropExpired());
    }
  };

  // Returns whether any block is left.
  bool dropExpired() {
    const std::lock_guard lock(mutex_);
    while (count_ > 0 && std::chrono::steady_clock::now() - blocks_[0].freedAt > kLifetime) dropOldest();
    sweeping_ = count_ > 0;
    return sweeping_;
  }

  Block remove(size_t index) {
    const Block block = blocks_[index];
    for (--count_; index < count_; ++index) blocks_[index] = blocks_[index + 1];
    total_ -= block.bytes;
    return block;
  }

  void dropOldest() {
    const Block block = remove(0);
    unmapPages(block.data, block.bytes);
  }

  std::mutex mutex_;
  std::array<Block, 32> blocks_;  // oldest first
  size_t count_ = 0;
  size_t total_ = 0;
  bool sweeping_ = false;
  Sweeper sweeper_;
};

}  // namespace

Buffer::Buffer(size_t size) : size_(size), capacity_(size + kSlack) {
  if (size > SIZE_MAX / 2) {
    // No system has that much, and the capacity would overflow.
  } else if (capacity_ < kMappedFrom) {
    data_ = static_cast<uint8_t*>(::operator new(capacity_, kAlignment, std::nothrow));
  } else {
    capacity_ = roundUp(capacity_, kMappedStep);
    if (const Recycler::Block block = Recycler::instance().take(capacity_); block.data) {
      data_ = block.data;
      capacity_ = block.bytes;
    } else if (data_ = mapPages(capacity_); !data_) {
      releaseUnused();
      data_ = mapPages(capacity_);
    }
  }
  if (!data_) fail(ErrorCode::OutOfMemory, "could not allocate ", size, " bytes");
}

Buffer::~Buffer() {
  if (!data_) return;
  if (capacity_ < kMappedFrom) {
    ::operator delete(data_, kAlignment);
  } else {
    Recycler::instance().give(data_, capacity_);
  }
}

void Buffer::releaseUnused() { Recycler::instance().clear(); }

}  // namespace texelkit
