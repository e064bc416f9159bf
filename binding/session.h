#pragma once

#include <napi.h>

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
    const bool heldPixels = reportedBytes_ > 0;
    images_.reset();
    reportMemory(env);
    if (heldPixels) Buffer::releaseUnused();
  }

  // V8 sees only a small object, and would be in no hurry to collect a forgotten session.
  void reportMemory(napi_env env) {
    const auto bytes = static_cast<int64_t>(images_ ? images_->bytes() : 0);
    int64_t total = 0;
    if (bytes != reportedBytes_) napi_adjust_external_memory(env, bytes - reportedBytes_, &total);
    reportedBytes_ = bytes;
  }

 private:
  std::shared_ptr<Resources> resources_;
  std::optional<ImageTable> images_;
  int64_t reportedBytes_ = 0;
};

}  // namespace texelkit
