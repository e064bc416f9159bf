#include "formats/color/declare.h"
#include "formats/common/byte_reader.h"
#include "formats/common/export_options.h"
#include "formats/vips/avif_boxes.h"
#include "formats/vips/formats.h"
#include "formats/vips/reading.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

constexpr int kDefaultQuality = 75;
constexpr int kLongestSide = 16384;

bool detect(Bytes file) {
  if (file.size() < 16 || !startsWith(file, "ftyp", 4)) return false;
  const Bytes brands =
      file.first(std::min<size_t>({ByteReader(file).big<uint32_t>(), file.size(), kFetchedAtStart}));
  for (size_t offset = 8; offset < brands.size(); offset += 4) {
    if (startsWith(brands, "avif", offset) || startsWith(brands, "avis", offset)) return true;
  }
  return false;
}

// Alpha is coded as a grey image too, so a file is grey if all of its images are.
bool isGrey(const avif::Meta& meta) {
  constexpr uint8_t kMonochrome = 0x10;
  bool grey = false;
  for (const avif::Box& property : meta.properties()) {
    if (property.type != "av1C") continue;
    grey = ByteReader(property.content).slice(2, 1)[0] & kMonochrome;
    if (!grey) return false;
  }
  return grey;
}

// libvips can lift its limits only all at once, and then nothing would bound what a file makes it allocate.
void requireLoaderLimits(const avif::Meta& meta) {
  constexpr size_t kMostItems = 256;
  constexpr size_t kMostProperties = 100;
  if (meta.itemCount() > kMostItems || meta.properties().size() > kMostProperties) {
    fail(ErrorCode::LimitExceeded, "expected at most ", kMostItems, " images and tiles with ",
         kMostProperties, " properties in this format, but got ", meta.itemCount(), " with ",
         meta.properties().size());
  }
  for (const avif::Box& property : meta.properties()) {
    if (property.type != "ispe") continue;
    ByteReader reader(property.content);
    reader.skip(4);
    const auto width = reader.big<uint32_t>();
    const auto height = reader.big<uint32_t>();
    if (std::max(width, height) > kLongestSide) {
      fail(ErrorCode::LimitExceeded, "expected at most ", kLongestSide,
           " pixels a side in this format, but got ", width, 'x', height);
    }
  }
}

std::optional<avif::CodePoints> nclxOf(const avif::Meta& meta, uint32_t item) {
  for (const avif::Box& property : meta.propertiesOf(item)) {
    if (property.type != "colr" || !startsWith(property.content, "nclx")) continue;
    ByteReader reader(property.content.subspan(4));
    return avif::CodePoints{reader.big<uint16_t>(), reader.big<uint16_t>()};
  }
  return std::nullopt;
}

// The container's word counts before the bitstream's. A grid is like its first tile.
std::optional<avif::CodePoints> codePointsOf(const avif::Meta& meta, uint32_t item) {
  if (const auto own = nclxOf(meta, item)) return own;
  const auto tiles = meta.references("dimg");
  const uint32_t coded = tiles.contains(item) ? tiles.at(item) : item;
  if (const auto ofTile = nclxOf(meta, coded)) return ofTile;
  return avif::readAv1CodePoints(meta.dataOf(coded));
}

void declare(Bytes file, int page, Declared& declared) {
  try {
    const avif::Meta meta(file, avif::findBox(avif::boxesOf(file), "meta"));
    const auto item = meta.itemOfPage(page);
    if (!item) return;
    const bool hasIcc = declared.colorSpace || declared.profile;
    if (const auto codes = hasIcc ? std::nullopt : codePointsOf(meta, *item)) {
      declared = color::declareCodePoints(codes->primaries, codes->transfer);
    }
    declared.premultiplied = meta.references("prem").contains(*item);
  } catch (const Error&) {
    // Whether the image is damaged too is for the decoder to say.
    return;
  }
}

vips::Reading plan(Bytes file) {
  const std::vector<avif::Box> boxes = avif::boxesOf(file);
  vips::Reading reading{.operation = "heifload_source", .streams = true, .declare = declare};
  if (const Bytes content = avif::findBox(boxes, "meta"); !content.empty()) {
    const avif::Meta meta(file, content);
    requireLoaderLimits(meta);
    reading.grey = isGrey(meta);
  } else if (!avif::findBox(boxes, "moov").empty()) {
    failUnsupported("an image sequence without a still image");
  }
  return reading;
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  if (options.chromaSubsampling == "4:2:0") refuseLossless(options, "4:2:0 subsampling loses colour detail");
  const PixelFormat format = exportFormat(image, {.alpha = true, .sixteenBits = true});
  // Of 16 bits, 12 are kept.
  return {format, !options.lossless.value_or(false) || format.type == ComponentType::UInt16Norm};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = holds(image.format, options).format;
  // The encoder's own code points say sRGB.
  const auto profile = options.colorSpace == ColorSpace::Linear ? options.colorSpace : std::nullopt;
  vips::save(context, image, {"heifsave_buffer", format, kLongestSide, 0.1, profile},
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
