#include "formats/source.h"

#include "core/file.h"

namespace texelkit {

Buffer readImageFile(Context&, const std::string& path) { return readFile(path); }

FileInfo inspectPath(Context& context, const std::string& path, const std::string& origin,
                     const DecodeOptions& options) {
  return inspectFile(context, readFile(path).bytes(), origin, options);
}

}  // namespace texelkit
