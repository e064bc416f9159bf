#pragma once

#include <type_traits>
#include <utility>

namespace texelkit {

// A borrowed callable. Unlike std::function it never allocates, so passing one cannot fail.
template <class Signature>
class FunctionRef;

template <class Result, class... Args>
class FunctionRef<Result(Args...)> {
 public:
  template <class F>
  requires(!std::is_same_v<F, FunctionRef> && std::is_invocable_v<const F&, Args...>)
      FunctionRef(const F& callable)  // NOLINT(google-explicit-constructor)
      : callable_(&callable), invoke_([](const void* f, Args... args) -> Result {
          return (*static_cast<const F*>(f))(std::forward<Args>(args)...);
        }) {}

  Result operator()(Args... args) const { return invoke_(callable_, std::forward<Args>(args)...); }

 private:
  const void* callable_;
  Result (*invoke_)(const void*, Args...);
};

}  // namespace texelkit
