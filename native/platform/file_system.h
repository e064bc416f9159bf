// What differs between the systems' files. On Windows a path may have any length.
#pragma once

#include <system_error>

#include "core/file.h"

namespace texelkit::platform {

using Path = std::filesystem::path;

inline Path fromUtf8(const std::string& path) { return std::u8string(path.begin(), path.end()); }

// Follows links. The type is `not_found` also where the system will not say.
std::filesystem::file_status statusOf(const Path& path);

// Where an existing path leads if it is a symbolic link, and else the path itself.
Path followLink(const Path& path);

// Child processes do not inherit the file, and a new one must not exist yet. A failure sets errno.
File openFile(const Path& path, bool create);

// A file without a name is gone with the process, however that ends. `link` gets a path that leads to it.
// Null where the system has no such files.
File openNameless(const Path& folder, Path& link);
bool giveName(const Path& link, const Path& name);

bool seek(std::FILE* file, uint64_t offset, int origin);
int64_t tell(std::FILE* file);

// These two do what they can.
void setPermissions(const Path& path, std::filesystem::perms permissions);
void removeFile(const Path& path);

// Replaces `to`, if it exists.
std::error_code renameFile(const Path& from, const Path& to);

#ifdef _WIN32
// The absolute form that starts with \\?\, which is not limited to 259 characters.
std::wstring namespaced(const Path& path);
#endif

}  // namespace texelkit::platform
