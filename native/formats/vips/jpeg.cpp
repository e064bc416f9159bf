#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "\xff\xd8\xff"); }

// Leaves the reader at the frame header's length, and returns its marker.
uint8_t findFrame(ByteReader& reader) {
  for (;;) {
    // Decoders skip stray bytes between segments.
    while (reader.u8() != 0xff) continue;
    while (reader.peek() == 0xff) reader.skip(1);
    const uint8_t marker = reader.u8();
    const bool isTable = marker == 0xc4 || marker == 0xc8 || marker == 0xcc;
    if (marker >= 0xc0 && marker <= 0xcf && !isTable) return marker;
    if (marker == 0xf7) failUnsupported("JPEG-LS");
    if (marker == 0xda || marker == 0xd9) failDecode("the file has no frame header");
    const bool standsAlone = marker <= 1 || (marker >= 0xd0 && marker <= 0xd8);
    if (!standsAlone) reader.skip(std::max(2, int{reader.big<uint16_t>()}) - 2);
  }
}

vips::Reading plan(Bytes file) {
  ByteReader reader(file);
  const uint8_t frame = findFrame(reader);
  reader.skip(2);
  const int bits = reader.u8();
  if ((frame & 3) == 3) failUnsupported("lossless JPEG");
  if (frame & 4) failUnsupported("hierarchical JPEG");
  if (bits == 12) failUnsupported("12-bit JPEG");
  const int height = reader.big<uint16_t>();
  const int width = reader.big<uint16_t>();
  if (height == 0 && width > 0) failUnsupported("JPEG with its height in a DNL marker");
  if (reader.u8() == 2) failUnsupported("JPEG with two components");
  return {"jpegload_source"};
}

// libjpeg would make up what is missing. Huffman coding takes at least a bit for each 8x8 block.
Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  ByteReader reader(file);
  const bool arithmetic = findFrame(reader) & 8;
  reader.skip(3);
  const uint64_t blocksDown = reader.big<uint16_t>() / 8;
  if (!arithmetic) reader.require(blocksDown * (reader.big<uint16_t>() / 8) / 8);
  return vips::decode<plan>(context, file, options);
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  vips::save(context, image, {"jpegsave_buffer", jpegHolds(image.format, options).format, 65500, 0.9},
             {{"Q", options.quality.value_or(vips::kDefaultQuality)},
              {"subsample_mode", vips::subsampleMode(options)},
              {"optimize_coding", options.effort != 0}},
             output);
}

}  // namespace

Holding jpegHolds(PixelFormat image, const EncodeOptions& options) {
  refuseLossless(options, "JPEG always loses detail");
  return {exportFormat(image, {.grey = true}), true};
}

const Codec& jpegCodec() {
  static const auto* codec =
      vips::newCodec<plan, decode>("JPEG", {"jpg", "jpeg", "jpe", "jfif"}, detect, encode, jpegHolds);
  return *codec;
}

}  // namespace texelkit
