#include "core/output.h"

#include <algorithm>

#include "core/error.h"

namespace texelkit {

void MemoryOutput::write(Bytes bytes) {
  if (bytes.size() > buffer_.size() - size_) {
    Buffer larger(std::max(size_ + bytes.size(), std::max<size_t>(4096, 2 * buffer_.size())));
    std::copy_n(buffer_.data(), size_, larger.data());
    buffer_ = std::move(larger);
  }
  std::copy(bytes.begin(), bytes.end(), buffer_.data() + size_);
  size_ += bytes.size();
}

void MemoryOutput::writeAt(uint64_t offset, Bytes bytes) {
  if (offset > size_ || bytes.size() > size_ - offset) {
    fail(ErrorCode::EncodeFailed, "the encoder went back to offset ", offset, " of only ", size_, " bytes");
  }
  std::copy(bytes.begin(), bytes.end(), buffer_.data() + offset);
}

}  // namespace texelkit
