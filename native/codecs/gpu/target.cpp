#include "codecs/gpu/target.h"

#include "codecs/export_format.h"

namespace texelkit {
namespace {

using enum ComponentType;

PixelFormat nearestPlainFormat(PixelFormat image) {
  constexpr Layout kByCount[] = {Layout::Lum, Layout::RG, Layout::RGB, Layout::RGBA};
  PixelFormat plain{image.layout == Layout::LumA ? image.layout : kByCount[image.channels() - 1], image.type};
  const TypeInfo& type = info(image.type);
  if (type.isNormalized && type.bytes > 2) plain.type = type.isSigned ? SInt16Norm : UInt16Norm;
  return plain;
}

}  // namespace

std::string Target::name() const {
  const TypeInfo& type = info(pixels.type);
  std::string stem;
  if (packing == Packing::Plain) {
    for (int i = 0; i < pixels.channels(); ++i) stem += concat("RGBA"[i], 8 * type.bytes);
  } else {
    stem = concat("BC", bcNumber(packing));
  }
  if (srgb) return stem + "_SRGB";
  if (type.isFloat) return stem + "_FLOAT";
  return concat(stem, type.isSigned ? "_S" : "_U", type.isNormalized ? "NORM" : "INT");
}

std::vector<std::string> gpuCompressions() { return {"none"}; }

Target chooseTarget(const Image& image, const EncodeOptions& options) {
  const PixelFormat plain = nearestPlainFormat(image.format);
  return {Packing::Plain, plain, options.srgb && plain.type == UInt8Norm};
}

void encodeLevels(Context& context, const Image& image, const EncodeOptions& options, const Target& target,
                  LevelOrder order, FunctionRef<void(size_t, Bytes)> write) {
  std::vector<Image> levels{image};
  levels.insert(levels.end(), options.mipLevels.begin(), options.mipLevels.end());
  double total = 0;
  for (const Image& level : levels) total += static_cast<double>(level.size.pixels());
  double done = 0;
  for (size_t i = 0; i < levels.size(); ++i) {
    const size_t number = order == LevelOrder::LargestFirst ? i : levels.size() - 1 - i;
    const Image& level = levels[number];
    const double start = std::exchange(done, done + static_cast<double>(level.size.pixels()));
    const Context::Stage stage(context, start / total, done / total);
    const Image stored = convertForExport(context, level, target.pixels);
    write(number, {stored.data(), stored.byteLength()});
  }
}

}  // namespace texelkit
