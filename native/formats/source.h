// Image files on disk.
#pragma once

#include <string>

#include "formats/registry.h"

namespace texelkit {

// The whole file, for an import. Throws LIMIT_EXCEEDED, before reading, if it is larger than any image that
// the session allows.
Buffer readImageFile(Context& context, const std::string& path);

// As inspectFile, but reads only the parts of the file that the answer needs.
FileInfo inspectPath(Context& context, const std::string& path, const std::string& origin,
                     const DecodeOptions& options);

}  // namespace texelkit
