#pragma once

#include <condition_variable>
#include <mutex>

#include "core/function_ref.h"

namespace texelkit {

// The process's one set of threads. It grows on demand, so that runs overlap and never wait for each other;
// sessions bound how much they ask for. Its threads do not keep the process alive.
class ThreadPool {
 public:
  class Work {
   public:
    virtual void run() noexcept = 0;
    // Follows run() for started work, when its thread already counts as free. Whoever hears of the end here
    // and starts more work then gets that thread, and not a new one with a heap of its own.
    virtual void announce() noexcept {}

   protected:
    ~Work() = default;

   private:
    friend ThreadPool;
    Work* next_ = nullptr;
    int wanted_ = 0;   // threads that have yet to pick this up
    int running_ = 0;  // threads inside run(), counted only if awaited
    bool awaited_ = false;
  };

  static ThreadPool& instance();

  // Runs `work` once on a pool thread, which does not touch it after announce(). False if no thread is to be
  // had.
  bool start(Work& work) noexcept;

  // Runs `body`, which must not throw, on the caller and on up to `helpers` threads, and waits for them.
  // Helpers that have not begun when the caller is done are called off.
  void share(int helpers, FunctionRef<void()> body) noexcept;

  // The C++ runtime allocates a thread's exception state on first use, and aborts if it cannot. Every thread
  // does that here, ahead of time, and not while it reports that memory has run out.
  static void prepareToThrow() noexcept;

 private:
  ThreadPool() = default;

  // Both need the lock. enqueue returns how many threads will come.
  int enqueue(Work& work, int threads) noexcept;
  void withdraw(Work& work) noexcept;
  static void threadMain();
  void serve();

  std::mutex mutex_;
  std::condition_variable workArrived_;
  std::condition_variable helperLeft_;
  Work* queue_ = nullptr;
  int available_ = 0;  // idle threads that no queued work counts on
};

}  // namespace texelkit
