// What a file format provides. The registry (formats/registry.h) is its only caller.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/context.h"
#include "core/image.h"
#include "core/output.h"
#include "formats/declared.h"

namespace texelkit {

struct DecodeOptions {
  int page = 0;   // frame, page, part, face, array layer or slice
  int level = 0;  // mip level
  bool autoOrient = false;
  std::vector<std::string> channels;  // OpenEXR: one layer's name, or up to four channel names
};

struct ImageInfo {
  // What decoding with the same options gives.
  Size size;
  PixelFormat format;
  int pages = 1;
  int levels = 1;
  // Frames and the pages of a document are no shape.
  Shape shape = Shape::Flat;
  // As the export options name them. Empty where the format has no choice of methods.
  std::string compression;
  std::string supercompression;
  Declared declared;
};

constexpr int kMaxEffort = 10;

// Ranges are checked already. A format ignores the tuning options that it does not have.
struct EncodeOptions {
  std::string extension;       // lower case, for a codec with several forms
  std::optional<int> quality;  // 1 to 100
  std::optional<int> effort;   // 0 to kMaxEffort, which each format maps to its own scale
  std::optional<bool> lossless;
  std::optional<std::string> compression;        // one of Codec::compressions
  std::optional<std::string> chromaSubsampling;  // "4:4:4" or "4:2:0"
  std::optional<std::string> supercompression;   // KTX2: "none" or "zstd"
  int rdo = 0;                                   // 0 to 100
  bool srgb = false;                             // GPU formats: flags the colour as sRGB-encoded
  // What the file is to declare, where it can. Only the export of a texture sets them.
  std::optional<ColorSpace> colorSpace;
  bool premultiplied = false;
};

// What an encoder makes of an image.
struct Holding {
  // Reading the file again gives this format.
  PixelFormat format;
  // Whether it may change values beyond converting them to that format.
  bool lossy = false;
};

class GpuFile;
class GpuContent;

struct Codec {
  const char* name;
  std::vector<std::string> extensions;    // lower case, no dot, the usual one first
  std::vector<std::string> compressions;  // the values of the export option

  // Whether the content is of this format. Never throws.
  bool (*detect)(Bytes file);
  // Reads headers only. Throws through requirePageAndLevel if the options name what the file lacks.
  ImageInfo (*inspect)(Context&, Bytes file, const DecodeOptions&);
  // Called after inspect has passed and the size is known to be within maxPixels.
  Image (*decode)(Context&, Bytes file, const DecodeOptions&);
  // Null if the format is only read. Converts to what the format holds.
  void (*encode)(Context&, const Image&, const EncodeOptions&, Output&);

  // Null if the format is only read. Throws what `encode` would for options that it refuses.
  Holding (*holds)(PixelFormat image, const EncodeOptions&) = nullptr;

  // GPU formats: all of a file's images, and the writing of all of a texture's.
  std::unique_ptr<GpuFile> (*open)(Bytes file) = nullptr;
  void (*store)(Context&, GpuContent&, const EncodeOptions&, Output&) = nullptr;

  // Null if the codec needs nothing that an installation could lack.
  bool (*available)() = nullptr;
  bool holdsMipLevels = false;  // and every shape
  // `detect` is a guess, so formats with a signature are asked first.
  bool lacksSignature = false;
};

// The registry adds the format's and the file's name to these messages.
template <class... Parts>
[[noreturn]] void failDecode(const Parts&... parts) {
  fail(ErrorCode::DecodeFailed, parts...);
}

template <class... Parts>
[[noreturn]] void failUnsupported(const Parts&... feature) {
  fail(ErrorCode::UnsupportedFormat, feature..., " is not supported");
}

inline void requirePageAndLevel(const DecodeOptions& options, int pages, int levels) {
  if (options.page >= pages) {
    fail(ErrorCode::InvalidArgument, "expected options.page to be below ", pages, ", but got ", options.page);
  }
  if (options.level >= levels) {
    fail(ErrorCode::InvalidArgument, "expected options.level to be below ", levels, ", but got ",
         options.level);
  }
}

// The size that a header declares. Whether the session allows it is checked later, so that inspect can tell
// it.
inline Size declaredSize(int64_t width, int64_t height) {
  if (width < 1 || height < 1) failDecode("the header declares a size of ", width, 'x', height);
  if (width > kMaxSide || height > kMaxSide) {
    fail(ErrorCode::LimitExceeded, "the header declares a size of ", width, 'x', height,
         ", with a side longer than any maxPixels allows");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

}  // namespace texelkit
