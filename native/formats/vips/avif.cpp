#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

constexpr int kDefaultQuality = 75;

bool detect(Bytes file) {
  if (file.size() < 16 || !startsWith(file, "ftyp", 4)) return false;
  const Bytes brands = file.first(std::min<size_t>(ByteReader(file).big<uint32_t>(), file.size()));
  for (size_t offset = 8; offset < brands.size(); offset += 4) {
    if (startsWith(brands, "avif", offset) || startsWith(brands, "avis", offset)) return true;
  }
  return false;
}

// The contents of the boxes of one type, among those that make up `parent`.
std::vector<Bytes> findBoxes(Bytes parent, std::string_view type) {
  std::vector<Bytes> found;
  for (ByteReader reader(parent); reader.remaining() >= 8;) {
    const size_t start = reader.position();
    uint64_t size = reader.big<uint32_t>();
    const bool wanted = reader.text(4) == type;
    if (size == 1) size = reader.big<uint64_t>();
    const Bytes content = size == 0 ? reader.takeRest() : reader.take(size - (reader.position() - start));
    if (wanted) found.push_back(content);
  }
  return found;
}

// Alpha is coded as a grey image too, so a file is grey if all of its images are.
bool isGrey(Bytes meta) {
  constexpr uint8_t kMonochrome = 0x10;
  ByteReader reader(meta);
  reader.skip(4);
  bool grey = false;
  for (const Bytes properties : findBoxes(reader.takeRest(), "iprp")) {
    for (const Bytes container : findBoxes(properties, "ipco")) {
      for (const Bytes configuration : findBoxes(container, "av1C")) {
        grey = ByteReader(configuration).slice(2, 1)[0] & kMonochrome;
        if (!grey) return false;
      }
    }
  }
  return grey;
}

vips::Reading plan(Bytes file) {
  const std::vector<Bytes> meta = findBoxes(file, "meta");
  if (meta.empty() && !findBoxes(file, "moov").empty())
    failUnsupported("an image sequence without a still image");
  return {"heifload_source", {}, !meta.empty() && isGrey(meta[0])};
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  if (options.chromaSubsampling == "4:2:0") refuseLossless(options, "4:2:0 subsampling loses colour detail");
  const PixelFormat format = exportFormat(image, {.alpha = true, .sixteenBits = true});
  // Of 16 bits, 12 are kept.
  return {format, !options.lossless.value_or(false) || format.type == ComponentType::UInt16Norm};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = holds(image.format, options).format;
  vips::save(context, image, {"heifsave_buffer", format, 16384, 0.1},
             {{"compression", VIPS_FOREIGN_HEIF_COMPRESSION_AV1},
              {"Q", options.quality.value_or(kDefaultQuality)},
              {"lossless", options.lossless.value_or(false)},
              {"bitdepth", format.type == ComponentType::UInt16Norm ? 12 : 8},
              {"subsample_mode",
               options.chromaSubsampling ? vips::subsampleMode(options) : VIPS_FOREIGN_SUBSAMPLE_OFF},
              {"effort", scaleEffort(options, 0, 9).value_or(3)}},
             output);
}

}  // namespace

const Codec& avifCodec() {
  static const auto* codec = vips::newCodec<plan>("AVIF", {"avif"}, detect, encode, holds);
  return *codec;
}

}  // namespace texelkit
