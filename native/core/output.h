#pragma once

#include <string_view>

#include "core/buffer.h"

namespace texelkit {

// Where an encoder writes: a file or memory. One thread at a time.
class Output {
 public:
  virtual ~Output() = default;

  virtual void write(Bytes bytes) = 0;
  // Overwrites bytes that were written before, such as a table of offsets.
  virtual void writeAt(uint64_t offset, Bytes bytes) = 0;
  virtual uint64_t size() const = 0;

  void writeText(std::string_view text) {
    write({reinterpret_cast<const uint8_t*>(text.data()), text.size()});
  }
};

class MemoryOutput final : public Output {
 public:
  void write(Bytes bytes) override;
  void writeAt(uint64_t offset, Bytes bytes) override;
  uint64_t size() const override { return size_; }

  Bytes bytes() const { return {buffer_.data(), size_}; }
  // The buffer that bytes() points into. The output is empty afterwards.
  Buffer release() {
    size_ = 0;
    return std::move(buffer_);
  }

 private:
  Buffer buffer_;
  size_t size_ = 0;
};

}  // namespace texelkit
