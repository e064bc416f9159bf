#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <string_view>

#include "core/buffer.h"

namespace texelkit {

// Builds a header in memory.
class ByteWriter {
 public:
  template <class T>
  ByteWriter& little(std::type_identity_t<T> value) {
    return append(std::bit_cast<std::array<uint8_t, sizeof(T)>>(value));
  }
  template <class T>
  ByteWriter& big(std::type_identity_t<T> value) {
    auto raw = std::bit_cast<std::array<uint8_t, sizeof(T)>>(value);
    std::reverse(raw.begin(), raw.end());
    return append(raw);
  }
  ByteWriter& u8(uint8_t value) { return little<uint8_t>(value); }
  ByteWriter& text(std::string_view text) {
    return append({reinterpret_cast<const uint8_t*>(text.data()), text.size()});
  }
  ByteWriter& append(Bytes bytes) {
    bytes_.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    return *this;
  }
  ByteWriter& zeros(size_t count) {
    bytes_.append(count, '\0');
    return *this;
  }

  size_t size() const { return bytes_.size(); }
  Bytes bytes() const { return {reinterpret_cast<const uint8_t*>(bytes_.data()), bytes_.size()}; }

 private:
  // GCC 12 warns falsely of overflows in a growing vector of bytes.
  std::string bytes_;
};

}  // namespace texelkit
