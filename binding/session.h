#pragma once

#include <napi.h>

#include <chrono>
#include <memory>
#include <optional>

#include "core/image_table.h"

namespace texelkit {

// The native half of an ImageSession. Only the thread that created it uses it.
class Session {
 public:
  explicit Session(std::shared_ptr<Resources> resources) : resources_(resources), images_(resources) {}

  static Session& from(Napi::Value external) { return *external.As<Napi::External<Session>>().Data(); }

  const std::shared_ptr<Resources>& resources() const { return resources_; }

  ImageTable& images() {
    if (!images_) fail(ErrorCode::SessionDisposed, "the session has been disposed");
    return *images_;
  }

  void dispose(napi_env env) {
    images_.reset();
    if (reportedBytes_ > 0) Buffer::releaseUnused();
    report(env, 0);
  }

  // V8 sees only a small object, and would be in no hurry to collect a forgotten session. It starts a full
  // collection for every 64 MiB of growth, though, so a size that comes and goes is reported as its recent
  // peak.
  void reportMemory(napi_env env) {
    constexpr std::chrono::seconds kPeakLifetime{2};
    const auto bytes = static_cast<int64_t>(images().bytes());
    const auto now = std::chrono::steady_clock::now();
    if (bytes < reportedBytes_ && now - reportedAt_ < kPeakLifetime) return;
    reportedAt_ = now;
    report(env, bytes);
  }

 private:
  void report(napi_env env, int64_t bytes) {
    int64_t total = 0;
    if (bytes != reportedBytes_) napi_adjust_external_memory(env, bytes - reportedBytes_, &total);
    reportedBytes_ = bytes;
  }

  std::shared_ptr<Resources> resources_;
  std::optional<ImageTable> images_;
  int64_t reportedBytes_ = 0;
  std::chrono::steady_clock::time_point reportedAt_;
};

}  // namespace texelkit
