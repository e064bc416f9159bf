#pragma once

#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "core/buffer.h"

namespace texelkit {

// Bytes, and whatever keeps them alive. Without an owner they are borrowed for one synchronous call.
struct SharedBytes {
  Bytes bytes;
  std::shared_ptr<Buffer> owner;
};

// A result in plain C++, which any thread may build. The owner's thread turns it into JavaScript.
struct Value {
  struct Member;
  using List = std::vector<Value>;
  using Object = std::vector<Member>;

  // These are defined below, since Clang wants Member complete wherever `content` is constructed.
  Value();
  template <class T>
  requires(std::is_arithmetic_v<T> || std::is_enum_v<T>) Value(T number);
  Value(bool flag);
  Value(const char* text);
  Value(std::string text);
  Value(SharedBytes bytes);
  Value(List list);
  Value(Object object);

  std::variant<std::monostate, double, bool, std::string, SharedBytes, List, Object> content;
};

struct Value::Member {
  const char* key;
  Value value;
};

inline Value::Value() = default;
template <class T>
requires(std::is_arithmetic_v<T> || std::is_enum_v<T>) Value::Value(T number)
    : content(static_cast<double>(number)) {}
inline Value::Value(bool flag) : content(flag) {}
inline Value::Value(const char* text) : content(std::string(text)) {}
inline Value::Value(std::string text) : content(std::move(text)) {}
inline Value::Value(SharedBytes bytes) : content(std::move(bytes)) {}
inline Value::Value(List list) : content(std::move(list)) {}
inline Value::Value(Object object) : content(std::move(object)) {}

}  // namespace texelkit
