#include "formats/registry.h"

#include <algorithm>

#include "formats/table.h"

namespace texelkit {
namespace {

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string join(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

const Codec& detectCodec(Bytes file, const std::string& origin) {
  if (file.empty()) failDecode(origin, " is empty");
  for (const bool guess : {false, true}) {
    for (const Codec* codec : allCodecs()) {
      if (codec->lacksSignature == guess && codec->detect(file)) return *codec;
    }
  }
  std::vector<std::string> names;
  for (const Codec* codec : allCodecs()) names.emplace_back(codec->name);
  fail(ErrorCode::UnsupportedFormat, origin, " is in no known image format; expected one of ", join(names));
}

}  // namespace

void namingFile(const std::string& file, const Codec& codec, FunctionRef<void()> action) {
  try {
    action();
  } catch (const Error& error) {
    if (error.code == ErrorCode::IoError || error.code == ErrorCode::Aborted) throw;
    Error named(error.code, concat(file, " (", codec.name, "): ", error.what()));
    named.hint = error.hint;
    throw named;
  }
}

std::vector<const Codec*> availableCodecs() {
  std::vector<const Codec*> codecs = allCodecs();
  std::erase_if(codecs, [](const Codec* codec) { return codec->available && !codec->available(); });
  return codecs;
}

FileInfo inspectFile(Context& context, Bytes file, const std::string& origin, const DecodeOptions& options) {
  const Codec& codec = detectCodec(file, origin);
  FileInfo found{&codec};
  namingFile(origin, codec, [&] { found.image = codec.inspect(context, file, options); });
  return found;
}

Image decodeFile(Context& context, Bytes file, const std::string& origin, const DecodeOptions& options) {
  const FileInfo found = inspectFile(context, file, origin, options);
  Image image;
  namingFile(origin, *found.codec, [&] {
    context.checkSize(found.image.size.width, found.image.size.height);
    image = found.codec->decode(context, file, options);
  });
  return image;
}

const Codec& findEncoder(const EncodeOptions& options, bool withMipLevels) {
  std::vector<std::string> writable;
  for (const Codec* codec : allCodecs()) {
    if (!codec->encode) continue;
    if (!contains(codec->extensions, options.extension)) {
      writable.insert(writable.end(), codec->extensions.begin(), codec->extensions.end());
      continue;
    }
    if (options.compression && !contains(codec->compressions, *options.compression)) {
      fail(ErrorCode::InvalidArgument, "expected options.compression for ", codec->name, " to be ",
           codec->compressions.empty() ? "absent" : "one of " + join(codec->compressions), ", but got \"",
           *options.compression, '"');
    }
    if (withMipLevels && !codec->holdsMipLevels) {
      fail(ErrorCode::InvalidArgument,
           "options.mipmaps needs a format with mip levels, DDS or KTX2, but got ", codec->name);
    }
    return *codec;
  }
  fail(ErrorCode::UnsupportedFormat, "cannot write the extension \"", options.extension,
       "\"; expected one of ", join(writable));
}

void encodeFile(Context& context, const Codec& codec, const Image& image, const std::string& destination,
                const EncodeOptions& options, Output& output) {
  namingFile(destination, codec, [&] { codec.encode(context, image, options, output); });
}

void storeFile(Context& context, const Codec& codec, GpuContent& content, const std::string& destination,
               const EncodeOptions& options, Output& output) {
  namingFile(destination, codec, [&] { codec.store(context, content, options, output); });
}

}  // namespace texelkit
