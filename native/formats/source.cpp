#include "formats/source.h"

#include "formats/common/fetch.h"
#include "formats/common/lazy_file.h"

namespace texelkit {
namespace {

// Four floats for each pixel, half as much again for mip levels, and room for metadata and further pages.
uint64_t mostFileBytes(const Context& context) {
  constexpr uint64_t kBytesPerPixel = 24;
  constexpr uint64_t kSpareBytes = uint64_t{256} << 20;
  return std::min(context.resources().maxPixels, uint64_t{1} << 56) * kBytesPerPixel + kSpareBytes;
}

[[noreturn]] void failTooLarge(const Context& context, const InputFile& file) {
  fail(ErrorCode::LimitExceeded, '"', file.path(), "\" has ", file.size(),
       " bytes, but the session reads at most ", mostFileBytes(context),
       " of a file; raise the session option maxPixels");
}

}  // namespace

Buffer readImageFile(Context& context, const std::string& path) {
  InputFile file(path);
  if (file.size() > mostFileBytes(context)) failTooLarge(context, file);
  return file.readAll();
}

FileInfo inspectPath(Context& context, const std::string& path, const std::string& origin,
                     const DecodeOptions& options) {
  InputFile file(path);
  if (file.size() <= kFetchedAtStart) return inspectFile(context, file.readAll().bytes(), origin, options);
  const auto refuse = [&] { failTooLarge(context, file); };
  LazyFile lazy(file, mostFileBytes(context), refuse);
  try {
    FileInfo found = inspectFile(context, lazy.bytes(), origin, options);
    lazy.rethrowFailure();
    return found;
  } catch (const Error&) {
    lazy.rethrowFailure();
    throw;
  }
}

}  // namespace texelkit
