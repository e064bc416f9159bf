#include "errors.h"

#include <new>

#include "core/error.h"

namespace texelkit {
namespace {

Napi::Error makeError(Napi::Env env, ErrorCode code, const char* message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", errorCodeName(code));
  return error;
}

}  // namespace

Napi::Error toJsError(Napi::Env env, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Error& error) {
    Napi::Error result = makeError(env, error.code, error.what());
    if (!error.hint.empty()) result.Set("hint", error.hint);
    if (error.systemErrno != 0) {
      result.Set("errno", static_cast<double>(error.systemErrno));
      result.Set("syscall", error.syscall);
      result.Set("path", error.path);
    }
    return result;
  } catch (const std::bad_alloc&) {
    return makeError(env, ErrorCode::OutOfMemory, "could not allocate memory");
  } catch (const std::length_error&) {
    return makeError(env, ErrorCode::OutOfMemory, "could not allocate that much memory");
  } catch (const std::exception& error) {
    return makeError(env, ErrorCode::InvalidArgument, error.what());
  }
}

}  // namespace texelkit
