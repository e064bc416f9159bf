#include "core/file.h"

#include <cerrno>
#include <chrono>
#include <random>
#include <thread>

#include "core/error.h"
#include "core/input_file.h"
#include "platform/file_system.h"

namespace texelkit {
namespace {

namespace fs = std::filesystem;
using namespace platform;
using namespace std::chrono_literals;

[[noreturn]] void failIo(const char* syscall, const std::string& path, std::error_code cause) {
  Error error(ErrorCode::IoError, concat("could not ", syscall, " \"", path, "\": ", cause.message()));
  error.systemErrno = cause.default_error_condition().value();
  error.syscall = syscall;
  error.path = path;
  throw error;
}

[[noreturn]] void failIo(const char* syscall, const std::string& path, int code = errno) {
  failIo(syscall, path, std::error_code(code, std::generic_category()));
}

// A pipe or device could block for ever, or never end.
void refuseSpecialFile(const fs::file_status& status, const std::string& path) {
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    failIo("open", path, fs::is_directory(status) ? EISDIR : EINVAL);
  }
}

// A virus scanner, an indexer or a viewer may hold either file for a moment, on Windows and on its shares.
bool mayPass(std::error_code cause, const fs::path& target) {
  const bool refused = cause == std::errc::operation_not_permitted || cause == std::errc::permission_denied ||
                       cause == std::errc::device_or_resource_busy;
  return refused && (statusOf(target).permissions() & fs::perms::owner_write) != fs::perms::none;
}

// Tries for two seconds, as lib/cli/bake/rename.ts does.
std::error_code renamePatiently(const fs::path& from, const fs::path& to) {
  for (auto pause = 10ms;; pause += 10ms) {
    const std::error_code cause = renameFile(from, to);
    if (pause > 200ms || !mayPass(cause, to)) return cause;
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  refuseSpecialFile(statusOf(fromUtf8(path_)), path_);
  file_ = openFile(fromUtf8(path_), false);
  if (!file_) failIo("open", path_);
  std::setvbuf(file_.get(), nullptr, _IONBF, 0);
  const int64_t size = seek(file_.get(), 0, SEEK_END) ? tell(file_.get()) : -1;
  if (size < 0) failIo("read", path_);
  size_ = static_cast<uint64_t>(size);
}

void InputFile::read(uint64_t offset, std::span<uint8_t> to) {
  if (!seek(file_.get(), offset, SEEK_SET)) failIo("read", path_);
  if (std::fread(to.data(), 1, to.size(), file_.get()) != to.size()) {
    failIo("read", path_, std::ferror(file_.get()) ? errno : EIO);
  }
}

Buffer InputFile::readAll() {
  Buffer content(static_cast<size_t>(size_));
  read(0, {content.data(), content.size()});
  return content;
}

Buffer readFile(const std::string& path) { return InputFile(path).readAll(); }

FileOutput::FileOutput(std::string path) : path_(std::move(path)), target_(fromUtf8(path_)) {
  const fs::file_status existing = statusOf(target_);
  refuseSpecialFile(existing, path_);
  // Write through a symbolic link, as an ordinary write would, and do not replace it.
  if (fs::exists(existing)) target_ = followLink(target_);
  std::random_device random;
  temporary_ = target_.parent_path() / concat(".texelkit-", std::hex, random(), random(), ".tmp");
  file_ = openNameless(target_.parent_path(), nameless_);
  if (!file_) file_ = openFile(temporary_, true);
  if (!file_) failIo("open", path_);
  if (fs::exists(existing)) {
    setPermissions(nameless_.empty() ? temporary_ : nameless_, existing.permissions() & fs::perms::all);
  }
}

FileOutput::~FileOutput() {
  file_.reset();
  if (!temporary_.empty()) removeFile(temporary_);
}

void FileOutput::write(Bytes bytes) {
  if (bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) failIo("write", path_);
  size_ += bytes.size();
}

void FileOutput::writeAt(uint64_t offset, Bytes bytes) {
  if (bytes.empty()) return;
  if (!seek(file_.get(), offset, SEEK_SET) ||
      std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
      !seek(file_.get(), 0, SEEK_END)) {
    failIo("write", path_);
  }
}

void FileOutput::close() {
  if (!file_) return;
  if (!nameless_.empty() && !giveName(nameless_, temporary_)) failIo("write", path_);
  if (std::fclose(file_.release()) != 0) failIo("write", path_);
}

void FileOutput::commit() {
  close();
  if (const std::error_code cause = renamePatiently(temporary_, target_)) failIo("rename", path_, cause);
  temporary_.clear();
}

}  // namespace texelkit
