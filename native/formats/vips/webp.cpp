#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "RIFF") && startsWith(file, "WEBP", 8); }

// The loader looks at all metadata, and at the start of each frame.
void fetchHeaders(Bytes chunks) {
  constexpr size_t kFrameFields = 16;
  constexpr size_t kStartBytes = 64;
  for (ByteReader reader(chunks); reader.remaining() >= 8;) {
    const std::string_view type = reader.text(4);
    const uint64_t length = reader.little<uint32_t>();
    // The chunks inside a frame follow its fields.
    const Bytes data = reader.pass(
        std::min<uint64_t>(type == "ANMF" ? kFrameFields : length + length % 2, reader.remaining()));
    const bool isMetadata = type == "ICCP" || type == "EXIF" || type == "XMP ";
    fetch(isMetadata ? data : data.first(std::min(data.size(), kStartBytes)));
  }
}

vips::Reading plan(Bytes file) {
  ByteReader reader(file);
  reader.skip(4);
  const Bytes content = reader.pass(reader.little<uint32_t>());
  if (readsLazily() && content.size() > 4) fetchHeaders(content.subspan(4));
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
  vips::save(context, image, {"webpsave_buffer", format, 16383, 0.1, options.colorSpace},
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
