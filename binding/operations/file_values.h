// The files that image and texture operations read and write.
#pragma once

#include "core/file.h"
#include "formats/codec.h"
#include "formats/source.h"
#include "operation.h"

namespace texelkit {

inline std::string describeFile(const std::optional<std::string>& path) {
  return path ? '"' + *path + '"' : "the data";
}

// A file to read, by its path or its bytes.
struct Source {
  explicit Source(const Params& params)
      : path(params.find<std::string>("path")),
        data(params.find<SharedBytes>("data").value_or(SharedBytes{})),
        options{params.find<int>("page").value_or(0), params.find<int>("level").value_or(0),
                params.find<bool>("autoOrient").value_or(false), params.list<std::string>("channels")} {}

  SharedBytes read(Context& context) const {
    if (!path) return data;
    const auto content = std::make_shared<Buffer>(readImageFile(context, *path));
    return {content->bytes(), content};
  }
  std::string origin() const { return describeFile(path); }

  std::optional<std::string> path;
  SharedBytes data;
  DecodeOptions options;
};

inline EncodeOptions readEncodeOptions(const Params& params) {
  return {.extension = params.get<std::string>("extension"),
          .quality = params.find<int>("quality"),
          .effort = params.find<int>("effort"),
          .lossless = params.find<bool>("lossless"),
          .compression = params.find<std::string>("compression"),
          .chromaSubsampling = params.find<std::string>("chromaSubsampling"),
          .supercompression = params.find<std::string>("supercompression"),
          .rdo = params.find<int>("rdo").value_or(0),
          .srgb = params.find<bool>("srgb").value_or(false)};
}

// Has `write` fill the file at `path`, which the outcome publishes, or else memory, which is its value.
inline Outcome writeOutput(const std::optional<std::string>& path, FunctionRef<void(Output&)> write) {
  if (!path) {
    MemoryOutput memory;
    write(memory);
    return {.value = SharedBytes{memory.bytes(), std::make_shared<Buffer>(memory.release())}};
  }
  const auto file = std::make_shared<FileOutput>(*path);
  write(*file);
  file->close();
  return {.publish = [file] { file->commit(); }};
}

}  // namespace texelkit
