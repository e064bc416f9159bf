#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "core/function_ref.h"
#include "core/image.h"
#include "core/resources.h"

namespace texelkit {

class Context;

// Hands the indices 0 to count - 1 out to the threads of one parallel run, in rising order.
class TaskQueue {
 public:
  // Nothing when all are taken or another thread has failed. Throws ABORTED once the call is aborted.
  std::optional<size_t> next();

 private:
  friend Context;
  TaskQueue(Context& context, size_t count) : context_(context), count_(count) {}

  Context& context_;
  const size_t count_;
  std::atomic<size_t> next_ = 0;
};

// All that one call may use: memory within the session's limits, threads, cancellation and progress.
class Context {
 public:
  explicit Context(std::shared_ptr<Resources> resources) : resources_(std::move(resources)) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { resources_->release(claimed_); }

  // Throws LIMIT_EXCEEDED if the session allows no image of this size. Both sides must be positive.
  Size checkSize(int64_t width, int64_t height) const;
  // Makes sure that results of this many bytes in all fit the session. newImage does it for one result.
  void reserve(uint64_t bytes);
  // An image with uninitialised pixels, within the limits.
  Image newImage(Size size, PixelFormat format);
  // `source` itself if nothing else can see its pixels, else a new image like it. Whoever gets the source
  // must not fail after the first write.
  Image imageToOverwrite(const Image& source);

  // How many threads a parallel run would get now. Results must never depend on it.
  int threads() const;
  // Each thread runs `worker` once, which sets up its scratch memory and then drains the queue.
  // The first exception is rethrown once all have stopped.
  void parallelWorkers(size_t count, FunctionRef<void(TaskQueue&)> worker);
  void parallelFor(size_t count, FunctionRef<void(size_t)> task);
  // Splits `count` items into ranges [begin, end) that are worth a thread each. `bytesEach` is the memory
  // that an item touches, or a cost on that scale; small work stays on the calling thread.
  void parallelRanges(size_t count, size_t bytesEach, FunctionRef<void(size_t, size_t)> task);
  void parallelRows(int rows, size_t bytesEach, FunctionRef<void(int, int)> task);
  void copyBytes(Bytes from, uint8_t* to);

  // Throws ABORTED if the caller has given up. Parallel runs call it before each task.
  void checkpoint() const;
  bool aborted() const { return aborted_.load(std::memory_order_relaxed); }
  // How far the current stage is, from 0 to 1. Parallel runs call it themselves.
  void reportProgress(double fraction);

  // While it lives, progress from 0 to 1 counts as progress from `from` to `to` of the enclosing stage.
  class Stage {
   public:
    Stage(Context& context, double from, double to);
    Stage(const Stage&) = delete;
    ~Stage();

   private:
    Context& context_;
    const double outerStart_;
    const double outerSpan_;
  };

  // For whoever runs the call.
  Resources& resources() const { return *resources_; }
  void abort() { aborted_ = true; }
  void onProgress(std::function<void(double)> listener) { progressListener_ = std::move(listener); }
  // From now on results count against maxBytes, less the bytes of the images that they replace.
  void countResults(uint64_t replacedBytes) { allowance_ = replacedBytes; }
  void allowOverwriting(const Image& image) { overwritable_ = image.pixels.get(); }
  // Passes the bytes claimed so far on to the caller.
  uint64_t takeClaim() { return std::exchange(claimed_, 0); }

 private:
  std::shared_ptr<Resources> resources_;
  std::optional<uint64_t> allowance_;
  uint64_t claimed_ = 0;
  const Buffer* overwritable_ = nullptr;

  std::atomic<bool> aborted_ = false;
  std::function<void(double)> progressListener_;
  std::atomic<int> reportedPercent_ = 0;
  double stageStart_ = 0;
  double stageSpan_ = 1;
};

}  // namespace texelkit
