#include "formats/gpu/target.h"

#include <algorithm>

#include "formats/common/export_format.h"
#include "formats/common/export_options.h"
#include "formats/gpu/compress.h"

namespace texelkit {
namespace {

using enum ComponentType;

constexpr int kDefaultEffort = 5;

PixelFormat nearestPlainFormat(PixelFormat image) {
  constexpr Layout kByCount[] = {Layout::Lum, Layout::RG, Layout::RGB, Layout::RGBA};
  PixelFormat plain{image.layout == Layout::LumA ? image.layout : kByCount[image.channels() - 1], image.type};
  const TypeInfo& type = info(image.type);
  if (type.isNormalized && type.bytes > 2) plain.type = type.isSigned ? SInt16Norm : UInt16Norm;
  return plain;
}

// Whether one bit holds the image's alpha, and is needed.
bool isCutOut(const Image& image) {
  if (!image.format.hasAlpha() || image.format.channels() == 1) return false;
  const ExportConverter toAlpha(image.format, {Layout::A, UInt8Norm});
  std::array<uint8_t, 4096> alphas;
  bool transparent = false;
  for (uint64_t done = 0; done < image.size.pixels(); done += alphas.size()) {
    const auto chunk = std::span(alphas).first(std::min<uint64_t>(alphas.size(), image.size.pixels() - done));
    toAlpha(image.data() + done * image.format.pixelBytes(), chunk.data(), chunk.size());
    const auto zeros = std::ranges::count(chunk, 0);
    if (zeros + std::ranges::count(chunk, 255) < std::ssize(chunk)) return false;
    transparent |= zeros > 0;
  }
  return transparent;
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

std::vector<std::string> gpuCompressions() { return {"none", "bc1", "bc1a", "bc3", "bc4", "bc5", "bc7"}; }

Target chooseTarget(const Image& image, const EncodeOptions& options) {
  const PixelFormat plain = nearestPlainFormat(image.format);
  const std::string method = options.compression.value_or("none");
  if (method.starts_with("bc")) refuseLossless(options, "block compression loses detail");
  if (method == "bc1" || method == "bc1a") {
    const bool cutOut = method == "bc1a" || isCutOut(image);
    return {Packing::Bc1, {cutOut ? Layout::RGBA : Layout::RGB, UInt8Norm}, options.srgb};
  }
  if (method == "bc3") return {Packing::Bc3, {Layout::RGBA, UInt8Norm}, options.srgb};
  if (method == "bc7") return {Packing::Bc7, {Layout::RGBA, UInt8Norm}, options.srgb};
  const ComponentType data = plain.type == SInt8Norm || plain.type == SInt16Norm ? SInt8Norm : UInt8Norm;
  const bool grey = plain.layout == Layout::Lum || plain.layout == Layout::LumA;
  if (method == "bc4") return {Packing::Bc4, {grey ? Layout::Lum : Layout::R, data}};
  if (method == "bc5") return {Packing::Bc5, {Layout::RG, data}};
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
    if (target.packing == Packing::Plain) {
      const Image stored = convertForExport(context, level, target.pixels);
      write(number, {stored.data(), stored.byteLength()});
    } else {
      write(number, compressImage(context, level, target, options.effort.value_or(kDefaultEffort)).bytes());
    }
  }
}

}  // namespace texelkit
