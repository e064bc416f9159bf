#pragma once

#include <napi.h>

#include <vector>

#include "operation.h"
#include "session.h"

namespace texelkit {

// One use of an operation, from its captured arguments to its result. The steps run in the order declared
// here. Those that take no JavaScript value may run on any thread.
class Call {
 public:
  Call(Session& session, const std::string& operation, const Params& params);

  // Takes the images as they are now. A call that may be aborted never overwrites them.
  void bind(Napi::Array handles, bool abortable);
  void compute();
  // Applies the outcome to the session, and returns the new handles or else the outcome's value.
  // `allocate(length)` makes the arrays for bytes: unlike Node-API, it throws when memory runs out.
  Napi::Value commit(Napi::Env env, Napi::Function allocate);
  // Fills those arrays.
  void copyBytesOut();

  size_t bytesToCopy() const;
  Context& context() { return context_; }

 private:
  struct PendingCopy {
    SharedBytes from;
    uint8_t* to;
  };

  Session& session_;
  Task task_;
  Context context_;
  std::vector<Handle> handles_;
  std::vector<Image> inputs_;
  Outcome outcome_;
  std::vector<PendingCopy> copies_;
  bool abortable_ = false;
  bool published_ = false;
};

// Converts a value that holds no bytes.
Napi::Value toJs(Napi::Env env, const Value& value);

}  // namespace texelkit
