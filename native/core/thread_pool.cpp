#include "core/thread_pool.h"

#include <exception>
#include <thread>

namespace texelkit {

ThreadPool& ThreadPool::instance() {
  // Never destroyed: its threads may still run while the process exits.
  static auto* pool = new ThreadPool;
  return *pool;
}

bool ThreadPool::start(Work& work) noexcept {
  const std::lock_guard lock(mutex_);
  return enqueue(work, 1) == 1;
}

void ThreadPool::share(int helpers, FunctionRef<void()> body) noexcept {
  struct Shared final : Work {
    explicit Shared(FunctionRef<void()> body) : body(body) {}
    void run() noexcept override { body(); }
    FunctionRef<void()> body;
  } shared(body);
  shared.awaited_ = true;

  std::unique_lock lock(mutex_);
  enqueue(shared, helpers);
  lock.unlock();
  body();
  lock.lock();
  if (shared.wanted_ > 0) {
    available_ += shared.wanted_;
    withdraw(shared);
  }
  helperLeft_.wait(lock, [&] { return shared.running_ == 0; });
}

int ThreadPool::enqueue(Work& work, int threads) noexcept {
  try {
    for (; available_ < threads; ++available_) std::thread([this] { serve(); }).detach();
  } catch (const std::exception&) {
    threads = available_;
  }
  if (threads == 0) return 0;
  available_ -= threads;
  work.wanted_ = threads;
  work.next_ = nullptr;
  Work** end = &queue_;
  while (*end) end = &(*end)->next_;
  *end = &work;
  for (int i = 0; i < threads; ++i) workArrived_.notify_one();
  return threads;
}

void ThreadPool::withdraw(Work& work) noexcept {
  Work** link = &queue_;
  while (*link != &work) link = &(*link)->next_;
  *link = work.next_;
}

void ThreadPool::serve() {
  // The C++ runtime allocates a thread's exception state on first use, and aborts if it cannot: do it now,
  // not while reporting that memory has run out.
  [[maybe_unused]] const volatile int exceptions = std::uncaught_exceptions();

  std::unique_lock lock(mutex_);
  for (;;) {
    workArrived_.wait(lock, [&] { return queue_ != nullptr; });
    Work& work = *queue_;
    if (--work.wanted_ == 0) withdraw(work);
    const bool awaited = work.awaited_;
    if (awaited) ++work.running_;
    lock.unlock();
    work.run();
    lock.lock();
    ++available_;
    if (awaited && --work.running_ == 0) helperLeft_.notify_all();
  }
}

}  // namespace texelkit
