#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

namespace texelkit {

using Bytes = std::span<const uint8_t>;

// Uninitialised memory, aligned to 64 bytes. Large blocks use huge pages and are recycled for a short time.
class Buffer {
 public:
  // Kernels may read this far past the end, so that their last vector needs no special case.
  static constexpr size_t kSlack = 128;

  Buffer() = default;
  // Throws OUT_OF_MEMORY.
  explicit Buffer(size_t size);
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer();

  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }
  Bytes bytes() const { return {data_, size_}; }

  // Gives every recycled block back to the system.
  static void releaseUnused();

 private:
  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

// An uninitialised array of plain values. Kernels may also write to its slack.
template <class T>
class Scratch {
 public:
  Scratch() = default;
  explicit Scratch(size_t count) : buffer_(count * sizeof(T)) {}

  T* data() const { return reinterpret_cast<T*>(buffer_.data()); }
  size_t size() const { return buffer_.size() / sizeof(T); }
  T& operator[](size_t i) const { return data()[i]; }

 private:
  Buffer buffer_;
};

}  // namespace texelkit
