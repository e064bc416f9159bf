#include "formats/png/png.h"

#include "formats/common/byte_reader.h"
#include "formats/common/orientation.h"
#include "formats/png/file.h"
#include "formats/tiff/directory.h"

namespace texelkit {
namespace {

Orientation orientationOf(const png::File& file, const DecodeOptions& options) {
  return {tiff::exifOrientation(file.exif), options};
}

// Only the letters, so that a signature spoilt by a text-mode transfer is reported as damage.
bool detect(Bytes bytes) { return startsWith(bytes, png::kSignature.substr(0, 4)); }

ImageInfo inspect(Context&, Bytes bytes, const DecodeOptions& options) {
  if (!startsWith(bytes, png::kSignature)) failDecode("the signature is truncated or damaged");
  const png::File file = png::parse(bytes);
  requirePageAndLevel(options, 1, 1);
  return orientationOf(file, options)
      .apply({.size = file.size, .format = file.format(), .declared = png::declaredBy(file)});
}

Image decode(Context& context, Bytes bytes, const DecodeOptions& options) {
  const png::File file = png::parse(bytes);
  return orientationOf(file, options).apply(context, png::decode(context, file));
}

}  // namespace

const Codec& pngCodec() {
  static const auto* codec = new Codec{.name = "PNG",
                                       .extensions = {"png"},
                                       .compressions = {"0", "1", "2", "3", "4", "5", "6", "7", "8", "9"},
                                       .detect = detect,
                                       .inspect = inspect,
                                       .decode = decode,
                                       .encode = png::encode,
                                       .holds = png::holds};
  return *codec;
}

}  // namespace texelkit
