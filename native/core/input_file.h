// Reading parts of a file. Failures are IO_ERROR.
#pragma once

#include "core/file.h"

namespace texelkit {

class InputFile {
 public:
  explicit InputFile(std::string path);

  const std::string& path() const { return path_; }
  // When it was opened.
  uint64_t size() const { return size_; }
  void read(uint64_t offset, std::span<uint8_t> to);
  Buffer readAll();

 private:
  std::string path_;
  File file_;
  uint64_t size_ = 0;
};

}  // namespace texelkit
