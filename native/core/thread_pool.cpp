#include "core/thread_pool.h"

#include <algorithm>
#include <chrono>
#include <exception>

#ifdef _WIN32
#include <process.h>
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace texelkit {
namespace {

// What glibc gives. The defaults of musl and macOS are too small for some decoders.
constexpr size_t kStackBytes = size_t{8} << 20;
// After a burst of work, the threads that it needed go away again.
constexpr std::chrono::seconds kIdleLifetime{10};

#ifdef _WIN32

template <void (*body)()>
bool startThread() noexcept {
  const auto entry = [](void*) -> unsigned {
    body();
    return 0;
  };
  const uintptr_t thread =
      _beginthreadex(nullptr, kStackBytes, entry, nullptr, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread != 0) CloseHandle(reinterpret_cast<HANDLE>(thread));
  return thread != 0;
}

#else

template <void (*body)()>
bool startThread() noexcept {
  const auto entry = [](void*) -> void* {
#ifdef __linux__
    pthread_setname_np(pthread_self(), "texelkit");
#endif
    body();
    return nullptr;
  };
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t thread;
  const bool started = pthread_create(&thread, &attributes, entry, nullptr) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

#endif

}  // namespace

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
  while (available_ < threads && startThread<threadMain>()) ++available_;
  threads = std::min(threads, available_);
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

void ThreadPool::prepareToThrow() noexcept {
  [[maybe_unused]] const volatile int exceptions = std::uncaught_exceptions();
}

void ThreadPool::threadMain() {
  prepareToThrow();
  instance().serve();
}

void ThreadPool::serve() {
  std::unique_lock lock(mutex_);
  while (workArrived_.wait_for(lock, kIdleLifetime, [&] { return queue_ != nullptr; })) {
    Work& work = *queue_;
    if (--work.wanted_ == 0) withdraw(work);
    const bool awaited = work.awaited_;
    if (awaited) ++work.running_;
    lock.unlock();
    work.run();
    lock.lock();
    ++available_;
    if (!awaited) {
      lock.unlock();
      work.announce();
      lock.lock();
    } else if (--work.running_ == 0) {
      helperLeft_.notify_all();
    }
  }
  --available_;
}

}  // namespace texelkit
