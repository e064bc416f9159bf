#pragma once

#include <napi.h>

#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/pixel_format.h"
#include "value.h"

namespace texelkit {

// The named arguments of one call. lib/ has checked their types and ranges, and filled in the defaults.
class Params {
 public:
  // With `outlivesCall`, bytes are copied, since the caller may reuse them before the work runs.
  Params(Napi::Value object, bool outlivesCall)
      : object_(object.As<Napi::Object>()), outlivesCall_(outlivesCall) {}

  template <class T>
  T get(const char* key) const {
    return read<T>(object_.Get(key));
  }

  template <class T>
  std::optional<T> find(const char* key) const {
    const Napi::Value value = object_.Get(key);
    return value.IsUndefined() ? std::nullopt : std::optional<T>(read<T>(value));
  }

  template <class T>
  std::vector<T> list(const char* key) const {
    const auto array = object_.Get(key).As<Napi::Array>();
    std::vector<T> items;
    for (uint32_t i = 0; i < array.Length(); ++i) items.push_back(read<T>(array.Get(i)));
    return items;
  }

  PixelFormat format() const { return {get<Layout>("layout"), get<ComponentType>("type")}; }

 private:
  template <class T>
  T read(Napi::Value value) const {
    if constexpr (std::is_same_v<T, bool>) {
      return value.As<Napi::Boolean>().Value();
    } else if constexpr (std::is_same_v<T, double>) {
      return value.As<Napi::Number>().DoubleValue();
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      return static_cast<T>(value.As<Napi::Number>().Int64Value());
    } else if constexpr (std::is_same_v<T, std::string>) {
      return value.As<Napi::String>().Utf8Value();
    } else if constexpr (std::is_same_v<T, Params>) {
      return Params(value, outlivesCall_);
    } else if constexpr (std::is_same_v<T, Color>) {
      const Params color(value, outlivesCall_);
      return {color.get<double>("r"), color.get<double>("g"), color.get<double>("b"), color.get<double>("a")};
    } else {
      static_assert(std::is_same_v<T, SharedBytes>);
      return readBytes(value);
    }
  }

  SharedBytes readBytes(Napi::Value value) const;

  Napi::Object object_;
  bool outlivesCall_;
};

}  // namespace texelkit
