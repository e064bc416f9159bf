// An opened file of GPU texels, such as DDS or KTX2.
#pragma once

#include <memory>

#include "formats/codec.h"
#include "formats/gpu/surface.h"

namespace texelkit {

// Opening reads headers only. The file's bytes must outlive it.
class GpuFile {
 public:
  virtual ~GpuFile() = default;

  // One image as it is stored, less any supercompression. Its data lasts until the next call.
  // Throws if the file is truncated anywhere.
  virtual Surface surface(Context& context, int level, int page) = 0;
  virtual Image decode(Context& context, int level, int page);
  virtual std::string compression() const {
    return transcodes.value_or(format.codec ? format.codec->compression : "none");
  }
  // Throws if the options name what the file lacks.
  ImageInfo describe(const DecodeOptions& options) const;

  Extent extent;
  TexelFormat format;
  Declared declared;
  std::string supercompression = "none";
  // Names the compression, if the stored data is no array of blocks, so that `format` is what it decodes to.
  std::optional<std::string> transcodes;
};

Shape shapeOf(bool hasFaces, bool isArray);

// How both versions of KTX count. A zero means that the texture lacks that dimension.
struct DeclaredCounts {
  uint32_t width;
  uint32_t height;
  uint32_t depth;
  uint32_t layers;
  uint32_t faces;
  uint32_t levels;
};

Extent declaredExtent(const DeclaredCounts& counts);

// An 8-bit or LDR-compressed format that is not flagged sRGB declares nothing: many writers leave the flag
// off.
std::optional<ColorSpace> colorSpaceOf(const TexelFormat& format);

using GpuFileOpener = std::unique_ptr<GpuFile> (*)(Bytes file);

// Gives a codec its `open`, `inspect` and `decode`.
template <GpuFileOpener kOpen>
Codec readingGpuFiles(Codec codec) {
  codec.open = kOpen;
  codec.inspect = [](Context&, Bytes file, const DecodeOptions& options) {
    return kOpen(file)->describe(options);
  };
  codec.decode = [](Context& context, Bytes file, const DecodeOptions& options) {
    return kOpen(file)->decode(context, options.level, options.page);
  };
  return codec;
}

}  // namespace texelkit
