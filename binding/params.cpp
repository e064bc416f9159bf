#include "params.h"

#include <algorithm>

namespace texelkit {

SharedBytes Params::readBytes(Napi::Value value) const {
  const auto array = value.As<Napi::Uint8Array>();
  const Bytes borrowed(array.Data(), array.ElementLength());
  if (!outlivesCall_) return {borrowed};
  auto copy = std::make_shared<Buffer>(borrowed.size());
  std::copy(borrowed.begin(), borrowed.end(), copy->data());
  return {copy->bytes(), copy};
}

}  // namespace texelkit
