// The libFuzzer target that the environment variable TEXELKIT_FUZZ_CODEC names: a file format, or "Blocks".
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string_view>

#include "blocks/table.h"
#include "formats/table.h"
#include "formats/vips/library.h"
#include "texture/convert.h"

namespace texelkit {
namespace {

// Small enough to keep the search quick.
constexpr uint64_t kMaxPixels = 1 << 19;

[[noreturn]] void crash(const std::string& reason) {
  std::fprintf(stderr, "%s\n", reason.c_str());
  std::abort();
}

// Null for "Blocks".
const Codec* findCodec() {
  const char* vips = std::getenv("TEXELKIT_LIBVIPS");
  locateVips(vips ? vips : "", "TEXELKIT_LIBVIPS is not set");
  const char* given = std::getenv("TEXELKIT_FUZZ_CODEC");
  const std::string_view name = given ? given : "";
  for (const Codec* codec : allCodecs()) {
    if (name == codec->name) return codec;
  }
  if (name != "Blocks") crash("expected TEXELKIT_FUZZ_CODEC to name a format, such as TGA, or to be Blocks");
  return nullptr;
}

// Any exception but an Error ends the process.
void attempt(FunctionRef<void(Context&)> action) {
  Context context(std::make_shared<Resources>(1, kMaxPixels, UINT64_MAX));
  try {
    action(context);
  } catch (const Error& error) {
    if (error.code == ErrorCode::OutOfMemory) crash(concat("a declared size went unchecked: ", error.what()));
  }
}

// Calls the codec as the registry does.
std::optional<ImageInfo> tryImport(const Codec& codec, Bytes file, const DecodeOptions& options) {
  std::optional<ImageInfo> info;
  attempt([&](Context& context) {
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
  });
  return info;
}

// Applies what the file declares, reads all its images, and copies its blocks where it can.
void tryConversion(Bytes file, const TextureImport& input, bool toDds) {
  attempt([&](Context& context) {
    MemoryOutput output;
    convertTexture(
        context, {file, "input", "output", input, {.encode = {.extension = toDds ? "dds" : "ktx2"}}}, output);
  });
}

void fuzzFile(const Codec& codec, Bytes file) {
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

  const bool declaresMore = codec.open || info->declared.profile || info->declared.displayWindow;
  if (!declaresMore) return;
  TextureImport input{.picksPage = (hash & 0x30) == 0, .picksLevel = (hash & 0xc0) == 0};
  if (input.picksPage) input.decode.page = options.page;
  if (input.picksLevel) input.decode.level = options.level;
  if (hash & 0x300) input.role = Role::Color;
  tryConversion(file, input, hash & 0x400);
}

// The first byte chooses the codec, and the rest are blocks.
void fuzzBlocks(Bytes input) {
  if (input.empty()) return;
  const BlockCodec& codec = allBlockCodecs()[input[0] / 2 % allBlockCodecs().size()];
  const size_t stride = codec.block.width * codec.texels.pixelBytes();
  // Exact sizes, so that the sanitizer sees any access beyond them.
  std::vector<uint8_t> texels(stride * codec.block.height);
  for (Bytes rest = input.subspan(1); std::ssize(rest) >= codec.blockBytes;
       rest = rest.subspan(codec.blockBytes)) {
    const std::vector<uint8_t> block(rest.begin(), rest.begin() + codec.blockBytes);
    codec.decode(codec, block.data(), {texels.data(), stride}, input[0] % 2 != 0);
  }
}

}  // namespace
}  // namespace texelkit

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const texelkit::Codec* codec = texelkit::findCodec();
  codec ? texelkit::fuzzFile(*codec, {data, size}) : texelkit::fuzzBlocks({data, size});
  return 0;
}
