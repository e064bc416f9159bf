#include "formats/color/declare.h"
#include "formats/psd/colors.h"
#include "formats/psd/layers.h"
#include "formats/psd/psd.h"
#include "formats/common/raster/samples.h"
#include "formats/common/raster/interleave.h"

namespace texelkit {
namespace psd {
namespace {

// All reds, then all greens, then all blues.
Palette readPalette(const Document& document) {
  const Bytes table = ByteReader(document.palette).take(3 * 256);
  std::vector<Palette::Entry> entries(256);
  for (size_t i = 0; i < entries.size(); ++i) entries[i] = {table[i], table[256 + i], table[512 + i], 255};
  const bool transparent = document.transparentIndex && *document.transparentIndex < 256;
  if (transparent) entries[*document.transparentIndex][3] = 0;
  return {std::move(entries), transparent};
}

// Without transparency, texture artists keep alpha in the first channel that they add.
bool hasAlpha(const Document& document) {
  if (document.lacksMergedImage) return true;
  return document.channels > document.colorChannels() && document.mode != Mode::Multichannel &&
         (document.hasTransparency || !document.firstExtraIsSpotColor);
}

PixelFormat formatOf(const Document& document) {
  if (document.mode == Mode::Indexed) return readPalette(document).format();
  const int colors = document.colorChannels();
  return {colors == 2 ? Layout::RG : plainLayout(colors == 1, hasAlpha(document)), document.sampleType()};
}

void convertRows(const Document& document, const Planes& planes, const Image& image, int begin, int end) {
  const bool alpha = image.format.hasAlpha();
  ColorRows rows(document, image.width());
  for (int y = begin; y < end; ++y) {
    for (int c = 0; c < document.colorChannels() + alpha; ++c) rows.read(planes, c, y, image.width(), c);
    if (alpha && document.hasTransparency) rows.removeWhiteMatte();
    rows.store(image, y);
  }
}

void copyRows(const Planes& planes, const Image& image, int begin, int end) {
  const int channels = image.format.channels();
  const Buffer samples(image.rowBytes());
  for (int y = begin; y < end; ++y) {
    uint8_t* rows[4];
    for (int c = 0; c < channels; ++c) {
      rows[c] = samples.data() + c * (image.rowBytes() / channels);
      planes.readRow(c, y, rows[c]);
    }
    interleave(rows, channels, image.format.componentBytes(), image.row(y), image.width());
  }
}

void expandRows(const Palette& palette, const Planes& planes, const Image& image, int begin, int end) {
  const Buffer indices(image.width());
  for (int y = begin; y < end; ++y) {
    planes.readRow(0, y, indices.data());
    palette(indices.data(), image.row(y), indices.size());
  }
}

Declared declaredBy(const Document& document) {
  if (document.mode == Mode::Lab) return {ColorSpace::Srgb};
  if (document.mode == Mode::Cmyk) return color::declareIcc(document.icc, color::Samples::Inks);
  if (document.mode != Mode::Rgb && document.mode != Mode::Grey && document.mode != Mode::Indexed) return {};
  if (document.depth < 32) return color::declareIcc(document.icc);
  Declared declared = color::declareIcc(document.icc, color::Samples::Linear);
  declared.colorSpace = ColorSpace::Linear;
  return declared;
}

std::string compressionOf(const Document& document) {
  if (document.merged.size() < 2) return {};
  const int method = ByteReader(document.merged).big<uint16_t>();
  return method == 0 ? "none" : method == 1 ? "rle" : "zip";
}

bool detect(Bytes file) { return startsWith(file, "8BPS"); }

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  const Document document = readDocument(file);
  requirePageAndLevel(options, 1, 1);
  return {.size = document.size,
          .format = formatOf(document),
          .compression = compressionOf(document),
          .declared = declaredBy(document)};
}

Image decode(Context& context, Bytes file, const DecodeOptions&) {
  const Document document = readDocument(file);
  // Also where it is only a notice, the merged image shows that the file is whole and its size is true.
  const Planes planes(document, document.merged, document.size, document.channels);
  if (document.lacksMergedImage) return flattenLayers(context, document, formatOf(document));

  const Image image = context.newImage(document.size, formatOf(document));
  const bool converts = document.mode == Mode::Cmyk || document.mode == Mode::Lab ||
                        (document.hasTransparency && image.format.hasAlpha());
  context.parallelRows(image.height(), 2 * image.rowBytes(), [&](int begin, int end) {
    if (document.mode == Mode::Indexed) return expandRows(readPalette(document), planes, image, begin, end);
    if (converts) return convertRows(document, planes, image, begin, end);
    copyRows(planes, image, begin, end);
  });
  return image;
}

}  // namespace
}  // namespace psd

const Codec& psdCodec() {
  static const auto* codec =
      new Codec{"PSD", {"psd", "psb"}, {}, psd::detect, psd::inspect, psd::decode, nullptr};
  return *codec;
}

}  // namespace texelkit
