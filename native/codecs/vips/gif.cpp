#include "codecs/byte_reader.h"
#include "codecs/export_options.h"
#include "codecs/indexed_gif.h"
#include "codecs/vips/formats.h"
#include "codecs/vips/library.h"
#include "codecs/vips/reading.h"
#include "codecs/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "GIF87a") || startsWith(file, "GIF89a"); }

vips::Reading plan(Bytes) { return {"gifload_source"}; }

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  refuseLossless(options, "GIF has 256 colours and no partial alpha");
  const vips::Saver saver{"gifsave_buffer", {.alpha = true}, 65535, 0.1};
  saver.requireFit(image.size);
  // libvips keeps a colour back for transparency, and may merge close ones.
  if (writeGifIfColorsFit(context, image, output)) return;
  vips::save(context, image, saver, {{"effort", scaleEffort(options, 1, 10).value_or(7)}}, output);
}

}  // namespace

const Codec& gifCodec() {
  static const auto* codec = new Codec{.name = "GIF",
                                       .extensions = {"gif"},
                                       .detect = detect,
                                       .inspect = vips::inspect<plan>,
                                       .decode = vips::decode<plan>,
                                       .encode = encode,
                                       .available = vipsAvailable};
  return *codec;
}

}  // namespace texelkit
