// Calls Windows itself: MinGW's std::filesystem and C library take neither long paths nor links.
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>

#include <cerrno>

#include "platform/file_system.h"

namespace texelkit::platform {
namespace {

namespace fs = std::filesystem;

struct HandleCloser {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using Handle = std::unique_ptr<void, HandleCloser>;

// As with node:fs, others may go on using the file.
Handle openHandle(const Path& path, DWORD access, DWORD disposition, DWORD flags) {
  const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  const HANDLE handle =
      CreateFileW(namespaced(path).c_str(), access, sharing, nullptr, disposition, flags, nullptr);
  return Handle(handle == INVALID_HANDLE_VALUE ? nullptr : handle);
}

// Opens folders too, and reads nothing.
Handle inspect(const Path& path) { return openHandle(path, 0, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS); }

// The codes that node:fs gives.
int lastErrno() {
  switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_INVALID_NAME:
    case ERROR_BAD_PATHNAME:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_DIRECTORY:
      return ENOENT;
    case ERROR_ACCESS_DENIED:
      return EPERM;
    case ERROR_CANT_ACCESS_FILE:
      return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
    case ERROR_USER_MAPPED_FILE:
      return EBUSY;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
      return EEXIST;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      return ENOSPC;
    case ERROR_WRITE_PROTECT:
      return EROFS;
    case ERROR_FILENAME_EXCED_RANGE:
      return ENAMETOOLONG;
    case ERROR_TOO_MANY_OPEN_FILES:
      return EMFILE;
    default:
      return EIO;
  }
}

// For functions that fill a buffer, or else say how large it must be. Empty if they fail.
template <class Fill>
std::wstring filledBy(Fill fill) {
  std::wstring text(MAX_PATH, 0);
  for (bool fits = false; !fits;) {
    const DWORD length = fill(text.data(), static_cast<DWORD>(text.size()));
    fits = length < text.size();
    text.resize(fits ? length : length + 1);
  }
  return text;
}

}  // namespace

std::wstring namespaced(const Path& path) {
  const std::wstring prefix = LR"(\\?\)";
  if (path.native().starts_with(prefix)) return path.native();
  // The prefix turns off the handling of slashes and dots, so that comes first.
  const std::wstring full =
      filledBy([&](wchar_t* to, DWORD room) { return GetFullPathNameW(path.c_str(), room, to, nullptr); });
  if (full.empty() || full.starts_with(prefix) || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? prefix + L"UNC" + full.substr(1) : prefix + full;
}

fs::file_status statusOf(const Path& path) {
  const Handle handle = inspect(path);
  if (!handle) return fs::file_status(fs::file_type::not_found);
  if (GetFileType(handle.get()) != FILE_TYPE_DISK) return fs::file_status(fs::file_type::character);
  BY_HANDLE_FILE_INFORMATION file{};
  GetFileInformationByHandle(handle.get(), &file);
  const DWORD attributes = file.dwFileAttributes;
  return fs::file_status(
      attributes & FILE_ATTRIBUTE_DIRECTORY ? fs::file_type::directory : fs::file_type::regular,
      attributes & FILE_ATTRIBUTE_READONLY ? fs::perms::owner_read : fs::perms::all);
}

Path followLink(const Path& path) {
  const DWORD attributes = GetFileAttributesW(namespaced(path).c_str());
  const Handle handle = attributes & FILE_ATTRIBUTE_REPARSE_POINT ? inspect(path) : nullptr;
  if (!handle) return path;
  const std::wstring resolved =
      filledBy([&](wchar_t* to, DWORD room) { return GetFinalPathNameByHandleW(handle.get(), to, room, 0); });
  return resolved.empty() ? path : Path(resolved);
}

File openFile(const Path& path, bool create) {
  Handle handle = create ? openHandle(path, GENERIC_WRITE, CREATE_NEW, FILE_ATTRIBUTE_NORMAL)
                         : openHandle(path, GENERIC_READ, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL);
  if (!handle) {
    errno = lastErrno();
    return nullptr;
  }
  const int access = create ? _O_WRONLY : _O_RDONLY;
  const int descriptor = _open_osfhandle(reinterpret_cast<intptr_t>(handle.get()), access | _O_NOINHERIT);
  if (descriptor < 0) return nullptr;
  static_cast<void>(handle.release());
  File file(_fdopen(descriptor, create ? "wb" : "rb"));
  if (!file) {
    _close(descriptor);
    errno = EMFILE;
  }
  return file;
}

File openNameless(const Path&, Path&) { return nullptr; }
bool giveName(const Path&, const Path&) { return false; }

bool seek(std::FILE* file, uint64_t offset, int origin) {
  return _fseeki64(file, static_cast<int64_t>(offset), origin) == 0;
}

int64_t tell(std::FILE* file) { return _ftelli64(file); }

// A new file gets its rights from the folder, and a read-only one is never replaced.
void setPermissions(const Path&, fs::perms) {}

void removeFile(const Path& path) { DeleteFileW(namespaced(path).c_str()); }

std::error_code renameFile(const Path& from, const Path& to) {
  const std::wstring source = namespaced(from);
  const std::wstring target = namespaced(to);
  if (MoveFileExW(source.c_str(), target.c_str(), MOVEFILE_REPLACE_EXISTING)) return {};
  return {lastErrno(), std::generic_category()};
}

}  // namespace texelkit::platform
#endif
