// One use of libvips, kept apart from the rest of the process.
#pragma once

#include <vector>

#include "formats/vips/api.h"
#include "core/error.h"

namespace texelkit::vips {

// An argument of an operation: an integer, boolean or enum, or else text.
struct Option {
  const char* name;
  int value;
  const char* text = nullptr;
};
using Options = std::vector<Option>;

// While it lives, nothing that this thread builds enters libvips's cache, and GLib logs nothing for it.
class Call {
 public:
  // `code` and `summary` are those of the error if libvips fails.
  Call(ErrorCode code, const char* summary);
  Call(const Call&) = delete;
  ~Call();

  // Adds libvips's own words to the summary, unless they may be about another call.
  [[noreturn]] void fail() const;

  template <class T>
  Ref<T> own(T* object) const {
    if (!object) fail();
    return Ref<T>(object);
  }

  struct ReleaseOperation {
    void operator()(VipsOperation* operation) const;
  };
  using Operation = std::unique_ptr<VipsOperation, ReleaseOperation>;

  // Runs an operation that takes one object.
  Operation run(const char* name, const char* inputName, void* input, const Options& options) const;

 private:
  bool isAlone() const;
  void forgetErrors() const;

  const Api& api_ = api();
  const ErrorCode code_;
  const char* const summary_;
  uint64_t number_;
  bool beganAlone_;
};

// Once, when libvips is opened. Changes nothing for a thread outside a Call, except that libvips's warnings
// are dropped if nobody has a handler for them.
void installCallHooks(const Api& api);

}  // namespace texelkit::vips
