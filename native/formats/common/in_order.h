// For the steps of a parallel run that must happen in the order of its tasks.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>

#include "core/function_ref.h"

namespace texelkit {

// Each task waits for its turn. Tasks are handed out in rising order, so the lowest can always go on.
class Turnstile {
 public:
  // False, without running `step`, once broken.
  bool pass(size_t index, FunctionRef<void()> step) {
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return broken_ || next_ == index; });
      if (broken_) return false;
    }
    step();
    change([&] { ++next_; });
    return true;
  }

  // A task that fails must call this, or later ones wait for ever.
  void breakOff() {
    change([&] { broken_ = true; });
  }

 private:
  void change(FunctionRef<void()> action) {
    {
      const std::lock_guard lock(mutex_);
      action();
    }
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  size_t next_ = 0;
  bool broken_ = false;
};

// No task waits: a result that comes early is kept, and consumed by the thread that closes the gap.
template <class Result>
class Reorderer {
 public:
  explicit Reorderer(std::function<void(Result&)> consume) : consume_(std::move(consume)) {}

  void add(size_t index, Result result) {
    const std::lock_guard lock(mutex_);
    early_.emplace(index, std::move(result));
    while (auto entry = early_.extract(next_)) {
      consume_(entry.mapped());
      ++next_;
    }
  }

 private:
  std::function<void(Result&)> consume_;
  std::mutex mutex_;
  std::map<size_t, Result> early_;
  size_t next_ = 0;
};

}  // namespace texelkit
