// The libFuzzer target for the codec that the environment variable TEXELKIT_FUZZ_CODEC names.
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string_view>

#include "formats/table.h"

namespace texelkit {
namespace {

// Small enough to keep the search quick.
constexpr uint64_t kMaxPixels = 1 << 19;

[[noreturn]] void crash(const std::string& reason) {
  std::fprintf(stderr, "%s\n", reason.c_str());
  std::abort();
}

const Codec& findCodec() {
  const char* name = std::getenv("TEXELKIT_FUZZ_CODEC");
  for (const Codec* codec : allCodecs()) {
    if (name && std::string_view(name) == codec->name) return *codec;
  }
  crash("expected TEXELKIT_FUZZ_CODEC to name a format, such as TGA");
}

// Calls the codec as the registry does. Any exception but an Error ends the process.
std::optional<ImageInfo> tryImport(const Codec& codec, Bytes file, const DecodeOptions& options) {
  Context context(std::make_shared<Resources>(1, kMaxPixels, UINT64_MAX));
  std::optional<ImageInfo> info;
  try {
    info = codec.inspect(context, file, options);
    if (info->size.width < 1 || info->size.height < 1 || info->pages < 1 || info->levels < 1) {
      crash("inspect accepted an empty image");
    }
    context.checkSize(info->size.width, info->size.height);
    const Image image = codec.decode(context, file, options);
    if (image.size != info->size || image.format != info->format) {
      crash(concat("inspect gave ", info->size, ' ', info->format.name(), ", but decode gave ", image.size,
                   ' ', image.format.name()));
    }
  } catch (const Error& error) {
    if (error.code == ErrorCode::OutOfMemory) crash(concat("a declared size went unchecked: ", error.what()));
  }
  return info;
}

void fuzz(Bytes file) {
  static const Codec& codec = findCodec();
  if (file.empty() || !codec.detect(file)) return;
  const auto info = tryImport(codec, file, {});
  if (!info) return;

  // The options come from a hash, so that inputs stay ordinary files. One choice in each is out of range.
  const size_t hash =
      std::hash<std::string_view>()({reinterpret_cast<const char*>(file.data()), file.size()});
  DecodeOptions options;
  options.page = static_cast<int>((hash >> 32) % (static_cast<size_t>(info->pages) + 1));
  options.level = static_cast<int>((hash >> 16 & 0xffff) % (static_cast<size_t>(info->levels) + 1));
  options.autoOrient = hash & 8;
  const std::vector<std::string> channels[] = {{},         {}, {}, {}, {"Z"}, {"diffuse"}, {"B", "Z", "B"},
                                               {"RY", "Y"}};
  options.channels = channels[hash & 7];
  tryImport(codec, file, options);
}

}  // namespace
}  // namespace texelkit

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  texelkit::fuzz({data, size});
  return 0;
}
