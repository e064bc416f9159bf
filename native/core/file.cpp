#include "core/file.h"

#include <cerrno>
#include <random>
#include <system_error>

#include "core/error.h"
#include "core/input_file.h"

#ifdef __linux__
#include <fcntl.h>
#include <unistd.h>
#endif

namespace texelkit {
namespace {

namespace fs = std::filesystem;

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

fs::path fromUtf8(const std::string& path) { return std::u8string(path.begin(), path.end()); }

// Child processes do not inherit the file, and a new one must not exist yet.
File openFile(const fs::path& path, bool create) {
#ifdef _WIN32
  return File(_wfopen(path.c_str(), create ? L"wbxN" : L"rbN"));
#else
  return File(std::fopen(path.c_str(), create ? "wbxe" : "rbe"));
#endif
}

bool seek(std::FILE* file, uint64_t offset, int origin) {
#ifdef _WIN32
  return _fseeki64(file, static_cast<int64_t>(offset), origin) == 0;
#else
  return fseeko(file, static_cast<off_t>(offset), origin) == 0;
#endif
}

int64_t tell(std::FILE* file) {
#ifdef _WIN32
  return _ftelli64(file);
#else
  return ftello(file);
#endif
}

#ifdef __linux__

// A file without a name is gone with the process, however that ends. `link` gets a path that leads to it.
File openNameless(const fs::path& folder, fs::path& link) {
  const int descriptor = open(folder.empty() ? "." : folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor < 0) return nullptr;
  File file(fdopen(descriptor, "wb"));
  if (!file) {
    close(descriptor);
    return nullptr;
  }
  const std::string path = concat("/proc/self/fd/", descriptor);
  if (access(path.c_str(), F_OK) != 0) return nullptr;
  link = path;
  return file;
}

bool giveName(const fs::path& link, const fs::path& name) {
  return linkat(AT_FDCWD, link.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

#else

File openNameless(const fs::path&, fs::path&) { return nullptr; }
bool giveName(const fs::path&, const fs::path&) { return false; }

#endif

// A pipe or device could block for ever, or never end.
void refuseSpecialFile(const fs::file_status& status, const std::string& path) {
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    failIo("open", path, fs::is_directory(status) ? EISDIR : EINVAL);
  }
}

}  // namespace

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  std::error_code reportedByOpen;
  refuseSpecialFile(fs::status(fromUtf8(path_), reportedByOpen), path_);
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
  std::error_code ignored;
  const fs::file_status existing = fs::status(target_, ignored);
  refuseSpecialFile(existing, path_);
  // Write through a symbolic link, as an ordinary write would, and do not replace it.
  if (fs::exists(existing) && fs::is_symlink(target_, ignored)) {
    if (fs::path resolved = fs::canonical(target_, ignored); !resolved.empty()) target_ = std::move(resolved);
  }
  std::random_device random;
  temporary_ = target_.parent_path() / concat(".texelkit-", std::hex, random(), random(), ".tmp");
  file_ = openNameless(target_.parent_path(), nameless_);
  if (!file_) file_ = openFile(temporary_, true);
  if (!file_) failIo("open", path_);
  if (fs::exists(existing)) {
    fs::permissions(nameless_.empty() ? temporary_ : nameless_, existing.permissions() & fs::perms::all,
                    ignored);
  }
}

FileOutput::~FileOutput() {
  file_.reset();
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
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
  std::error_code cause;
  fs::rename(temporary_, target_, cause);
  if (cause) failIo("rename", path_, cause);
  temporary_.clear();
}

}  // namespace texelkit
