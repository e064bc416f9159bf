#include "job.h"

#include <condition_variable>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "call.h"
#include "core/thread_pool.h"
#include "errors.h"
#include "platform/exit_guard.h"

namespace texelkit {
namespace {

// Copying more than this would be felt on the event loop.
constexpr size_t kBytesCopiedInline = size_t{256} << 10;

class Mailbox;

struct Job final : ThreadPool::Work {
  void run() noexcept override;
  void announce() noexcept override;

  std::unique_ptr<Call> call;
  Mailbox* mailbox = nullptr;  // set once started
  uint64_t id = 0;
  std::exception_ptr failure;
  std::atomic<double> progress = 0;

  Napi::Reference<Napi::Value> session;  // keeps the call's Session alive
  Napi::FunctionReference allocate;
  Napi::FunctionReference onDone;
  Napi::FunctionReference onProgress;
  Napi::ObjectReference result;  // set while bytes are copied into it, unseen by JavaScript
};

using JobHandle = Napi::External<std::shared_ptr<Job>>;

// Owns an environment's running jobs, and brings their news from the pool to its event loop.
class Mailbox {
 public:
  explicit Mailbox(Napi::Env env) : env_(env) {
    const napi_status status =
        napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "texelkit"), 0, 1,
                                        nullptr, nullptr, this, deliver, &channel_);
    if (status != napi_ok) throw Napi::Error::New(env);
    napi_unref_threadsafe_function(env, channel_);
    // Hooks run last in, first out: this one before the channel's own, and before any array is freed.
    napi_add_env_cleanup_hook(
        env, [](void* self) { static_cast<Mailbox*>(self)->close(); }, this);
  }

  void start(const std::shared_ptr<Job>& job) {
    job->mailbox = this;
    job->id = ++lastId_;
    jobs_.emplace(job->id, job);
    if (!submit(*job)) {
      jobs_.erase(job->id);
      fail(ErrorCode::OutOfMemory, "could not start a thread");
    }
    if (jobs_.size() == 1) napi_ref_threadsafe_function(env_, channel_);
  }

  void postProgress(const Job& job) { post(2 * job.id); }

  // The job's last act on a pool thread.
  void postDone(const Job& job) {
    const std::lock_guard lock(mutex_);
    post(2 * job.id + 1);
    if (--computing_ == 0) idle_.notify_all();
  }

 private:
  // A message is a number, not a pointer, so that one which outlives its job is harmless.
  void post(uintptr_t message) {
    napi_call_threadsafe_function(channel_, reinterpret_cast<void*>(message), napi_tsfn_nonblocking);
  }

  bool submit(Job& job) {
    const std::lock_guard lock(mutex_);
    const bool started = ThreadPool::instance().start(job);
    computing_ += started;
    return started;
  }

  static void deliver(napi_env env, napi_value, void* self, void* data) {
    if (!env) return;
    const auto message = reinterpret_cast<uintptr_t>(data);
    try {
      static_cast<Mailbox*>(self)->receive(message / 2, message % 2 == 1);
    } catch (const Napi::Error&) {
      // lib/'s callbacks never throw, so the environment is shutting down.
    }
  }

  void receive(uint64_t id, bool done) {
    const auto found = jobs_.find(id);
    if (found == jobs_.end()) return;
    const std::shared_ptr<Job> job = found->second;
    if (!done) return static_cast<void>(job->onProgress({Napi::Number::New(env_, job->progress)}));

    // Waits for the pool thread to let go of the job, and makes its writes visible.
    std::unique_lock<std::mutex>{mutex_}.unlock();
    Napi::Value result = env_.Undefined();
    try {
      if (job->failure) std::rethrow_exception(job->failure);
      result = job->result.IsEmpty() ? job->call->commit(env_, job->allocate.Value()) : job->result.Value();
      if (job->call->bytesToCopy() > kBytesCopiedInline) {
        job->result = Napi::Persistent(result.As<Napi::Object>());
        if (submit(*job)) return;
      }
      job->call->copyBytesOut();
    } catch (...) {
      job->failure = std::current_exception();
    }

    const Napi::Function onDone = job->onDone.Value();
    const std::exception_ptr failure = job->failure;
    release(*job);
    jobs_.erase(id);
    if (jobs_.empty()) napi_unref_threadsafe_function(env_, channel_);
    onDone({failure ? toJsError(env_, failure).Value() : env_.Undefined(), result});
  }

  // The job's handle may be collected much later.
  static void release(Job& job) {
    job.call.reset();
    job.failure = nullptr;
    job.session.Reset();
    job.allocate.Reset();
    job.onDone.Reset();
    job.onProgress.Reset();
    job.result.Reset();
  }

  // Returns whether all have left the pool.
  bool stopJobs(std::chrono::milliseconds patience) {
    for (const auto& [id, job] : jobs_) job->call->context().abort();
    std::unique_lock lock(mutex_);
    return idle_.wait_for(lock, patience, [&] { return computing_ == 0; });
  }

  void close() {
    while (!stopJobs(std::chrono::hours(1))) continue;
    for (const auto& [id, job] : jobs_) release(*job);
    jobs_.clear();
  }

  Napi::Env env_;
  napi_threadsafe_function channel_ = nullptr;
  std::unordered_map<uint64_t, std::shared_ptr<Job>> jobs_;
  uint64_t lastId_ = 0;

  std::mutex mutex_;
  std::condition_variable idle_;
  int computing_ = 0;

  platform::ExitGuard exitGuard_{[this](auto patience) { return stopJobs(patience); }};
};

void Job::run() noexcept {
  try {
    call->bytesToCopy() > 0 ? call->copyBytesOut() : call->compute();
  } catch (...) {
    failure = std::current_exception();
  }
}

void Job::announce() noexcept { mailbox->postDone(*this); }

}  // namespace

void initJobs(Napi::Env env) {
  ThreadPool::prepareToThrow();
  env.SetInstanceData(new Mailbox(env));
}

Napi::Value createJob(const Napi::CallbackInfo& info) {
  auto job = std::make_shared<Job>();
  job->call =
      std::make_unique<Call>(Session::from(info[0]), info[1].As<Napi::String>(), Params(info[2], true));
  return JobHandle::New(info.Env(), new std::shared_ptr(std::move(job)),
                        [](Napi::BasicEnv, std::shared_ptr<Job>* handle) { delete handle; });
}

Napi::Value startJob(const Napi::CallbackInfo& info) {
  const std::shared_ptr<Job>& job = *info[0].As<JobHandle>().Data();
  job->call->bind(info[2].As<Napi::Array>(), info[3].As<Napi::Boolean>());
  job->session = Napi::Reference<Napi::Value>::New(info[1], 1);
  job->allocate = Napi::Persistent(info[4].As<Napi::Function>());
  job->onDone = Napi::Persistent(info[5].As<Napi::Function>());
  if (info[6].IsFunction()) {
    job->onProgress = Napi::Persistent(info[6].As<Napi::Function>());
    job->call->context().onProgress([&running = *job](double fraction) {
      running.progress = fraction;
      running.mailbox->postProgress(running);
    });
  }
  try {
    info.Env().GetInstanceData<Mailbox>()->start(job);
  } catch (...) {
    job->call.reset();
    throw;
  }
  return info.Env().Undefined();
}

Napi::Value abortJob(const Napi::CallbackInfo& info) {
  Job& job = **info[0].As<JobHandle>().Data();
  if (!job.mailbox) job.call.reset();
  if (job.call) job.call->context().abort();
  return info.Env().Undefined();
}

}  // namespace texelkit
