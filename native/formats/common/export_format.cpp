#include "formats/common/export_format.h"

#include <algorithm>

namespace texelkit {
namespace {

using enum ComponentType;

bool keepsCodes(ComponentType image, ComponentType file) {
  return (image == UInt8Int || image == UInt16Int) && (file == UInt8Norm || file == UInt16Norm);
}

Layout exportLayout(Layout image, FileHolds holds) {
  if (info(image).count == 1) return holds.grey ? Layout::Lum : Layout::RGB;
  if (image == Layout::LumA && holds.greyAlpha) return Layout::LumA;
  if (info(image).indexOf(Channel::A) >= 0 && holds.alpha) return Layout::RGBA;
  return image == Layout::LumA && holds.grey ? Layout::Lum : Layout::RGB;
}

}  // namespace

PixelFormat exportFormat(PixelFormat image, FileHolds holds) {
  const TypeInfo& type = info(image.type);
  const bool deep = image.type == UInt16Int || (type.isNormalized && type.bytes >= 2);
  return {exportLayout(image.layout, holds), deep && holds.sixteenBits ? UInt16Norm : UInt8Norm};
}

ExportConverter::ExportConverter(PixelFormat image, PixelFormat file)
    : image_(image),
      file_(file),
      source_{image.channels() == 1 && file.layout != image.layout ? Layout::Lum : image.layout,
              keepsCodes(image.type, file.type) ? file.type : image.type},
      convert_(source_, file) {
  if (source_.componentBytes() != image.componentBytes()) {
    resizeCodes_.emplace(image, PixelFormat{image.layout, file.type == UInt8Norm ? UInt8Int : UInt16Int});
  }
}

void ExportConverter::operator()(const uint8_t* from, uint8_t* to, size_t pixels) const {
  if (!resizeCodes_) return convert_(from, to, pixels);
  constexpr size_t kChunkPixels = 512;
  uint8_t codes[kChunkPixels * 4 * sizeof(uint16_t)];
  for (size_t done = 0; done < pixels; done += kChunkPixels) {
    const size_t count = std::min(kChunkPixels, pixels - done);
    (*resizeCodes_)(from + done * image_.pixelBytes(), codes, count);
    convert_(codes, to + done * file_.pixelBytes(), count);
  }
}

Image convertForExport(Context& context, const Image& image, PixelFormat file) {
  const ExportConverter convert(image.format, file);
  Image result{image.size, file, image.pixels, std::nullopt, image.name};
  if (convert.isCopy()) return result;
  // Not newImage: a working copy does not count against the session's limits.
  result.pixels = std::make_shared<Buffer>(result.byteLength());
  context.parallelRows(image.height(), image.rowBytes() + result.rowBytes(), [&](int begin, int end) {
    convert(image.row(begin), result.row(begin), static_cast<size_t>(end - begin) * image.width());
  });
  return result;
}

}  // namespace texelkit
