#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>

#include "core/error.h"
#include "platform/file_system.h"

namespace texelkit::platform {

namespace fs = std::filesystem;

fs::file_status statusOf(const Path& path) {
  std::error_code cause;
  const fs::file_status status = fs::status(path, cause);
  return cause ? fs::file_status(fs::file_type::not_found) : status;
}

Path followLink(const Path& path) {
  std::error_code ignored;
  const Path resolved = fs::is_symlink(path, ignored) ? fs::canonical(path, ignored) : Path();
  return resolved.empty() ? path : resolved;
}

File openFile(const Path& path, bool create) {
  return File(std::fopen(path.c_str(), create ? "wbxe" : "rbe"));
}

#ifdef __linux__

File openNameless(const Path& folder, Path& link) {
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

bool giveName(const Path& link, const Path& name) {
  return linkat(AT_FDCWD, link.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

#else

File openNameless(const Path&, Path&) { return nullptr; }
bool giveName(const Path&, const Path&) { return false; }

#endif

bool seek(std::FILE* file, uint64_t offset, int origin) {
  return fseeko(file, static_cast<off_t>(offset), origin) == 0;
}

int64_t tell(std::FILE* file) { return ftello(file); }

void setPermissions(const Path& path, fs::perms permissions) {
  std::error_code ignored;
  fs::permissions(path, permissions, ignored);
}

void removeFile(const Path& path) { unlink(path.c_str()); }

std::error_code renameFile(const Path& from, const Path& to) {
  std::error_code cause;
  fs::rename(from, to, cause);
  return cause;
}

}  // namespace texelkit::platform
#endif
