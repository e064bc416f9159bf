// Finds the codec for a file's content or an extension, and runs it.
#pragma once

#include <string>
#include <vector>

#include "formats/codec.h"

namespace texelkit {

// The codecs that work in this installation.
std::vector<const Codec*> availableCodecs();

struct FileInfo {
  const Codec* codec;
  ImageInfo image;
};

// `origin` names the bytes in messages, such as a quoted path.
FileInfo inspectFile(Context& context, Bytes file, const std::string& origin, const DecodeOptions& options);
Image decodeFile(Context& context, Bytes file, const std::string& origin, const DecodeOptions& options);

// The codec that writes `options.extension`. Throws if there is none, or if it cannot do what the options
// ask.
const Codec& findEncoder(const EncodeOptions& options, bool withMipLevels);
void encodeFile(Context& context, const Codec& codec, const Image& image, const std::string& destination,
                const EncodeOptions& options, Output& output);
// For a codec that has `store`.
void storeFile(Context& context, const Codec& codec, GpuContent& content, const std::string& destination,
               const EncodeOptions& options, Output& output);

// Puts the file's and the format's name before the message of what `action` throws, since codecs do not know
// which file they work on.
void namingFile(const std::string& file, const Codec& codec, FunctionRef<void()> action);

}  // namespace texelkit
