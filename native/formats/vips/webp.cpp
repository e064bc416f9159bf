#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "RIFF") && startsWith(file, "WEBP", 8); }

vips::Reading plan(Bytes file) {
  ByteReader reader(file);
  reader.skip(4);
  reader.require(reader.little<uint32_t>());
  // Or a large image would go through a temporary file.
  return {"webpload_source", {{"memory", true}}};
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  const bool lossless = options.lossless.value_or(false);
  if (!lossless && options.chromaSubsampling == "4:4:4") {
    fail(ErrorCode::InvalidArgument,
         "expected options.chromaSubsampling to be \"4:2:0\", which is all that lossy WebP has, but got "
         "\"4:4:4\"; options.lossless keeps every pixel's colour");
  }
  return {exportFormat(image, {.alpha = true}), !lossless};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const auto [format, lossy] = holds(image.format, options);
  // In lossless mode Q is a second effort, and 75 is libwebp's default. "exact" keeps colour under alpha 0.
  vips::save(context, image, {"webpsave_buffer", format, 16383, 0.1},
             {{"Q", lossy ? options.quality.value_or(vips::kDefaultQuality) : 75},
              {"lossless", !lossy},
              {"exact", true},
              {"effort", scaleEffort(options, 0, 6).value_or(4)}},
             output);
}

}  // namespace

const Codec& webpCodec() {
  static const auto* codec = vips::newCodec<plan>("WebP", {"webp"}, detect, encode, holds);
  return *codec;
}

}  // namespace texelkit
