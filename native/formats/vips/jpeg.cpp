#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/formats.h"
#include "formats/vips/jpeg_scans.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

bool detect(Bytes file) { return startsWith(file, "\xff\xd8\xff"); }

jpeg::Segment findFrame(ByteReader& reader) {
  for (;;) {
    const jpeg::Segment segment = jpeg::nextSegment(reader);
    if (jpeg::startsFrame(segment.marker)) return segment;
    if (segment.marker == 0xf7) failUnsupported("JPEG-LS");
    if (segment.marker == jpeg::kStartOfScan || segment.marker == jpeg::kEndOfImage)
      failDecode("the file has no frame header");
  }
}

vips::Reading plan(Bytes file) {
  ByteReader segments(file);
  const auto [frame, fields] = findFrame(segments);
  ByteReader reader(fields);
  const int bits = reader.u8();
  if ((frame & 3) == 3) failUnsupported("lossless JPEG");
  if (frame & 4) failUnsupported("hierarchical JPEG");
  if (bits == 12) failUnsupported("12-bit JPEG");
  const int height = reader.big<uint16_t>();
  const int width = reader.big<uint16_t>();
  if (height == 0 && width > 0) failUnsupported("JPEG with its height in a DNL marker");
  if (reader.u8() == 2) failUnsupported("JPEG with two components");
  return {.operation = "jpegload_source", .streams = true};
}

// Checks the scans while libjpeg decodes them, on a second thread where the session has one to spare.
Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  constexpr size_t kWorthAThread = size_t{32} << 10;
  ByteReader segments(file);
  const auto [frame, fields] = findFrame(segments);
  ByteReader reader(fields);
  reader.skip(1);
  const int height = reader.big<uint16_t>();
  const Size size{reader.big<uint16_t>(), height};
  // Before any allocation: Huffman coding takes at least a bit for each 8x8 block.
  const bool arithmetic = frame & 8;
  if (!arithmetic) segments.require(Size{size.width / 8, size.height / 8}.pixels() / 8);

  Image image;
  // Not the queue, which would count the check as half of the progress.
  std::atomic<int> nextTask = 0;
  context.parallelWorkers(file.size() < kWorthAThread ? 1 : 2, [&](TaskQueue&) {
    for (int task = nextTask++; task < 2; task = nextTask++) {
      if (task == 0) jpeg::requireWholeScans(context, file, size, jpeg::readTables({}));
      if (task == 1) image = vips::decode<plan>(context, file, options);
    }
  });
  return image;
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  vips::save(context, image,
             {"jpegsave_buffer", jpegHolds(image.format, options).format, 65500, 0.9, options.colorSpace},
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
