#pragma once

#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>

namespace texelkit {

enum class ErrorCode {
  InvalidArgument,
  InvalidHandle,
  SessionDisposed,
  UnsupportedFormat,
  DecodeFailed,
  EncodeFailed,
  IoError,
  LimitExceeded,
  OutOfMemory,
  Aborted,
  MeaningLost,
};

// The public, stable spelling of a code.
constexpr const char* errorCodeName(ErrorCode code) {
  constexpr const char* names[] = {
      "INVALID_ARGUMENT", "INVALID_HANDLE", "SESSION_DISPOSED", "UNSUPPORTED_FORMAT",
      "DECODE_FAILED",    "ENCODE_FAILED",  "IO_ERROR",         "LIMIT_EXCEEDED",
      "OUT_OF_MEMORY",    "ABORTED",        "MEANING_LOST"};
  return names[static_cast<int>(code)];
}

// The message says what was expected and what came; the TypeScript layer adds the function's name.
struct Error : std::runtime_error {
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code(code) {}

  ErrorCode code;
  // For IoError: the failed system call.
  int systemErrno = 0;
  std::string syscall;
  std::string path;
  // Tells the TypeScript layer that it may have another way, such as "basis" for Basis Universal data.
  std::string hint;
};

template <class... Parts>
std::string concat(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return std::move(text).str();
}

template <class... Parts>
[[noreturn]] void fail(ErrorCode code, const Parts&... parts) {
  throw Error(code, concat(parts...));
}

}  // namespace texelkit
