#pragma once

#include <napi.h>

#include <exception>

namespace texelkit {

// A JavaScript error with the `code` that lib/ turns into an ImageError.
Napi::Error toJsError(Napi::Env env, const std::exception_ptr& failure);

// Wraps a function for JavaScript, so that no C++ exception gets past it.
template <Napi::Value (*function)(const Napi::CallbackInfo&)>
Napi::Value guarded(const Napi::CallbackInfo& info) {
  try {
    return function(info);
  } catch (...) {
    throw toJsError(info.Env(), std::current_exception());
  }
}

}  // namespace texelkit
