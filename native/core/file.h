// Files, by UTF-8 path. Failures are IO_ERROR.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

#include "core/buffer.h"
#include "core/output.h"

namespace texelkit {

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

// Read, not mapped: a mapped file that another process truncates would crash this one.
Buffer readFile(const std::string& path);

// Writes a temporary file beside the target. Only commit() touches the target, by renaming.
class FileOutput final : public Output {
 public:
  explicit FileOutput(std::string path);
  ~FileOutput() override;

  void write(Bytes bytes) override;
  void writeAt(uint64_t offset, Bytes bytes) override;
  uint64_t size() const override { return size_; }

  // Flushes and closes the temporary file. A full disk shows here at the latest.
  void close();
  void commit();

 private:
  std::string path_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;  // empty once committed
  std::filesystem::path nameless_;   // leads to the open file, where the system lets it have no name yet
  File file_;
  uint64_t size_ = 0;
};

}  // namespace texelkit
