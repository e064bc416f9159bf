#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <string_view>

#include "formats/codec.h"
#include "formats/common/fetch.h"

namespace texelkit {

static_assert(std::endian::native == std::endian::little, "pixels are stored little-endian");

inline bool startsWith(Bytes bytes, std::string_view signature, size_t offset = 0) {
  return bytes.size() >= offset + signature.size() &&
         std::memcmp(fetch(bytes.subspan(offset, signature.size())).data(), signature.data(),
                     signature.size()) == 0;
}

// Every parser reads through this. Going past the end is DECODE_FAILED.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : bytes_(bytes) {}

  size_t position() const { return position_; }
  size_t size() const { return bytes_.size(); }
  size_t remaining() const { return bytes_.size() - position_; }
  bool atEnd() const { return position_ == bytes_.size(); }

  // Call before allocating for what a header declares. The product cannot overflow.
  void require(uint64_t count, uint64_t bytesEach = 1) const {
    if (bytesEach != 0 && count > remaining() / bytesEach) failTruncated();
  }

  void seek(uint64_t position) {
    if (position > bytes_.size()) failTruncated();
    position_ = static_cast<size_t>(position);
  }
  void skip(uint64_t count) { pass(count); }

  // Like take, for bytes that `inspect` looks at only through another ByteReader, if at all. They are not
  // fetched from the disk.
  Bytes pass(uint64_t count) {
    require(count);
    const Bytes passed = bytes_.subspan(position_, static_cast<size_t>(count));
    position_ += passed.size();
    return passed;
  }
  Bytes passRest() { return pass(remaining()); }

  Bytes take(uint64_t count) { return fetched(pass(count)); }
  Bytes takeRest() { return take(remaining()); }
  // Bytes at an absolute offset; the position stays.
  Bytes slice(uint64_t offset, uint64_t count) const {
    ByteReader other(bytes_);
    other.seek(offset);
    return other.take(count);
  }

  uint8_t peek() const {
    require(1);
    return fetched(bytes_.subspan(position_, 1))[0];
  }
  uint8_t u8() { return take(1)[0]; }

  template <class T>
  T little() {
    T value;
    std::memcpy(&value, take(sizeof(T)).data(), sizeof(T));
    return value;
  }
  template <class T>
  T big() {
    auto raw = little<std::array<uint8_t, sizeof(T)>>();
    std::reverse(raw.begin(), raw.end());
    return std::bit_cast<T>(raw);
  }

  std::string_view text(uint64_t count) {
    const Bytes taken = take(count);
    return {reinterpret_cast<const char*>(taken.data()), taken.size()};
  }
  // The text up to a terminator, which is skipped.
  std::string_view textUntil(char terminator) {
    ByteReader ahead = *this;
    while (ahead.u8() != static_cast<uint8_t>(terminator)) continue;
    const std::string_view found = text(ahead.position_ - 1 - position_);
    skip(1);
    return found;
  }

 private:
  Bytes fetched(Bytes part) const { return lazy_ ? fetch(part) : part; }

  [[noreturn]] void failTruncated() const {
    failDecode("the data is truncated or damaged: it ends after ", bytes_.size(),
               " bytes, where more were expected");
  }

  Bytes bytes_;
  size_t position_ = 0;
  bool lazy_ = readsLazily();
};

}  // namespace texelkit
