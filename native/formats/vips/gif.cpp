#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/indexed_gif.h"
#include "formats/common/lzw.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "GIF87a") || startsWith(file, "GIF89a"); }

void skipColorTable(ByteReader& reader, uint8_t flags) {
  if (flags & 0x80) reader.skip(6 << (flags & 7));
}

// The decoder grows the canvas to hold each frame, and leaves blank what the data does not reach.
void checkFrame(ByteReader& reader) {
  // A small frame may lie anywhere on a canvas of ordinary size.
  constexpr uint64_t kOrdinaryPixels = 2048 * 2048;
  const int left = reader.little<uint16_t>();
  const int top = reader.little<uint16_t>();
  const int width = reader.little<uint16_t>();
  const Size reach{left + width, top + reader.little<uint16_t>()};
  if (reach.pixels() > std::max<uint64_t>(kOrdinaryPixels, reader.size() * kMaxLzwRatio)) {
    failDecode("the data is too short for an image of ", reach);
  }
  skipColorTable(reader, reader.u8());
}

// libvips takes a file that is cut between two frames for whole, so walk up to the trailer.
vips::Reading plan(Bytes file) {
  constexpr uint8_t kExtension = '!';
  constexpr uint8_t kFrame = ',';
  ByteReader reader(file);
  reader.skip(10);
  skipColorTable(reader, reader.take(3)[0]);
  for (uint8_t kind = reader.u8(); kind == kExtension || kind == kFrame; kind = reader.u8()) {
    if (kind == kFrame) checkFrame(reader);
    reader.skip(1);
    while (const uint8_t length = reader.u8()) reader.skip(length);
  }
  fetch(file.first(reader.position()));
  return {"gifload_source"};
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  refuseLossless(options, "GIF has 256 colours and no partial alpha");
  return {exportFormat(image, {.alpha = true}), true};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const vips::Saver saver{"gifsave_buffer", holds(image.format, options).format, 65535, 0.1};
  saver.requireFit(image.size);
  // libvips keeps a colour back for transparency, and may merge close ones.
  if (writeGifIfColorsFit(context, image, output)) return;
  vips::save(context, image, saver, {{"effort", scaleEffort(options, 1, 10).value_or(7)}}, output);
}

}  // namespace

const Codec& gifCodec() {
  static const auto* codec = vips::newCodec<plan>("GIF", {"gif"}, detect, encode, holds);
  return *codec;
}

}  // namespace texelkit
