#include "core/context.h"

#include <cstring>
#include <exception>

#include "core/thread_pool.h"

namespace texelkit {
namespace {

// Long enough to pay for waking a thread, short enough to balance the load and to abort promptly.
constexpr size_t kBytesPerTask = size_t{512} << 10;

}  // namespace

std::optional<size_t> TaskQueue::next() {
  context_.checkpoint();
  const size_t index = next_.fetch_add(1, std::memory_order_relaxed);
  if (index >= count_) return std::nullopt;
  context_.reportProgress(static_cast<double>(index) / static_cast<double>(count_));
  return index;
}

Size Context::checkSize(int64_t width, int64_t height) const {
  if (width < 1 || height < 1) {
    fail(ErrorCode::InvalidArgument, "expected a size of at least 1x1, but got ", width, 'x', height);
  }
  if (static_cast<uint64_t>(width) > resources_->maxPixels / static_cast<uint64_t>(height)) {
    fail(ErrorCode::LimitExceeded, "an image of ", width, 'x', height, " has more than the ",
         resources_->maxPixels, " pixels allowed; raise the session option maxPixels");
  }
  if (width > kMaxSide || height > kMaxSide) {
    fail(ErrorCode::LimitExceeded, "an image of ", width, 'x', height, " has a side longer than ", kMaxSide,
         " pixels, which no maxPixels allows");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

void Context::reserve(uint64_t bytes) {
  if (!allowance_ || bytes <= *allowance_ + claimed_) return;
  const uint64_t more = bytes - *allowance_ - claimed_;
  resources_->claim(more);
  claimed_ += more;
}

Image Context::newImage(Size size, PixelFormat format) {
  Image image{checkSize(size.width, size.height), format};
  reserve(image.byteLength());
  image.pixels = std::make_shared<Buffer>(image.byteLength());
  return image;
}

Image Context::imageToOverwrite(const Image& source) {
  return source.pixels.get() == overwritable_ ? source : newImage(source.size, source.format);
}

int Context::threads() const {
  return std::max(
      1, resources_->threads / std::max(1, resources_->runningCalls.load(std::memory_order_relaxed)));
}

void Context::parallelWorkers(size_t count, FunctionRef<void(TaskQueue&)> worker) {
  TaskQueue queue(*this, count);
  const int helpers = static_cast<int>(std::min<size_t>(threads(), count)) - 1;
  if (helpers <= 0) return worker(queue);

  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  ThreadPool::instance().share(helpers, [&] {
    try {
      worker(queue);
    } catch (...) {
      queue.next_ = count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

void Context::parallelFor(size_t count, FunctionRef<void(size_t)> task) {
  parallelWorkers(count, [&](TaskQueue& queue) {
    while (const auto index = queue.next()) task(*index);
  });
}

void Context::parallelRanges(size_t count, size_t bytesEach, FunctionRef<void(size_t, size_t)> task) {
  const size_t step = divideRoundingUp(kBytesPerTask, std::max<size_t>(1, bytesEach));
  parallelFor(divideRoundingUp(count, step),
              [&](size_t i) { task(i * step, std::min(count, (i + 1) * step)); });
}

void Context::parallelRows(int rows, size_t bytesEach, FunctionRef<void(int, int)> task) {
  parallelRanges(static_cast<size_t>(rows), bytesEach,
                 [&](size_t begin, size_t end) { task(static_cast<int>(begin), static_cast<int>(end)); });
}

void Context::copyBytes(Bytes from, uint8_t* to) {
  parallelRanges(from.size(), 1, [&](size_t begin, size_t end) {
    std::memcpy(to + begin, from.data() + begin, end - begin);
  });
}

void Context::checkpoint() const {
  if (aborted()) fail(ErrorCode::Aborted, "the call was aborted");
}

void Context::reportProgress(double fraction) {
  if (!progressListener_) return;
  // Only a committed call is complete.
  const int percent = std::min(99, static_cast<int>(100 * (stageStart_ + stageSpan_ * fraction)));
  int reported = reportedPercent_.load();
  while (percent > reported) {
    if (reportedPercent_.compare_exchange_weak(reported, percent)) return progressListener_(percent / 100.0);
  }
}

Context::Stage::Stage(Context& context, double from, double to)
    : context_(context), outerStart_(context.stageStart_), outerSpan_(context.stageSpan_) {
  context.stageStart_ = outerStart_ + outerSpan_ * from;
  context.stageSpan_ = outerSpan_ * (to - from);
}

Context::Stage::~Stage() {
  context_.stageStart_ = outerStart_;
  context_.stageSpan_ = outerSpan_;
}

}  // namespace texelkit
