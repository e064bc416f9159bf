#include "formats/gpu/content.h"

#include <algorithm>

#include "formats/common/export_format.h"
#include "ops/statistics.h"

namespace texelkit {
namespace {

using enum ComponentType;

void scanAlpha(const Image& image, bool& anyZero, bool& anyBetween) {
  const ExportConverter toAlpha(image.format, {Layout::A, UInt8Norm});
  std::array<uint8_t, 4096> alphas;
  for (uint64_t done = 0; done < image.size.pixels() && !anyBetween; done += alphas.size()) {
    const auto chunk = std::span(alphas).first(std::min<uint64_t>(alphas.size(), image.size.pixels() - done));
    toAlpha(image.data() + done * image.format.pixelBytes(), chunk.data(), chunk.size());
    const auto zeros = std::ranges::count(chunk, 0);
    anyZero |= zeros > 0;
    anyBetween = zeros + std::ranges::count(chunk, 255) < std::ssize(chunk);
  }
}

ContentTraits traitsOf(Context& context, const Levels& levels) {
  const Context::Stage unreported(context, 0, 0);
  const PixelFormat format = levels[0][0].format;
  bool anyZero = false;
  bool anyBetween = false;
  ContentTraits traits;
  for (const Image& page : levels[0]) {
    if (format.hasAlpha() && format.channels() > 1) scanAlpha(page, anyZero, anyBetween);
    if (!info(format.type).isSigned) continue;
    const Color lowest = colorRange(context, page).min;
    traits.hasNegatives |= std::min({lowest[0], lowest[1], lowest[2]}) < 0;
  }
  traits.isOpaque = !anyZero && !anyBetween;
  traits.isCutOut = anyZero && !anyBetween;
  return traits;
}

}  // namespace

GpuContent::GpuContent(Shape shape, Levels levels)
    : extent_(extentOf(shape, levels)), images_(std::move(levels)) {}

GpuContent::GpuContent(GpuFile& file, Levels levels)
    : extent_(file.extent), images_(std::move(levels)), file_(&file) {
  extent_.levels = std::max(extent_.levels, static_cast<int>(images_.size()));
}

Target GpuContent::chooseTarget(Context& context, const EncodeOptions& options) const {
  if (file_) return {file_->format.codec, file_->format.decoded(), options.srgb};
  return texelkit::chooseTarget(images_[0][0].format, options, [&] { return traitsOf(context, images_); });
}

void GpuContent::encode(Context& context, const Target& target, const EncodeOptions& options, int level,
                        int page, FunctionRef<void(Bytes)> write) {
  const auto total = static_cast<double>(extent_.pixels());
  const double start = pixelsDone_;
  pixelsDone_ += static_cast<double>(extent_.size.mipLevel(level).pixels());
  const Context::Stage stage(context, start / total, pixelsDone_ / total);
  context.checkpoint();
  if (file_ && level < file_->extent.levels) {
    const Surface surface = file_->surface(context, level, page);
    return write(surface.data.first(surface.format.surfaceBytes(surface.size)));
  }
  const Image& image = images_[level][page];
  if (!target.codec) {
    const Image stored = convertForExport(context, image, target.pixels);
    return write({stored.data(), stored.byteLength()});
  }
  const Image source = asExported(context, image, target.pixels.type);
  write(target.codec->encode(context, *target.codec, source, blockSettingsOf(target, options)).bytes());
}

BlockSettings blockSettingsOf(const Target& target, const EncodeOptions& options) {
  return {options.effort, options.quality, options.rdo, target.srgb};
}

Image asExported(Context& context, const Image& image, ComponentType fileType) {
  Image result = image;
  if (image.format.channels() == 1) result.format.layout = Layout::Lum;
  const bool holdsCodes = image.format.type == UInt8Int || image.format.type == UInt16Int;
  if (!holdsCodes || info(fileType).isSigned) return result;
  const Context::Stage unreported(context, 0, 0);
  return convertForExport(context, result, {result.format.layout, fileType});
}

}  // namespace texelkit
