#include "texture/verify.h"

#include <cmath>

#include "formats/gpu/content.h"
#include "ops/convert.h"
#include "ops/edit.h"
#include "ops/portable_log.h"
#include "texture/survey.h"

namespace texelkit {
namespace {

using enum ComponentType;

void forEachPage(Context& context, const Texture& texture, const Codec& codec, Bytes file,
                 FunctionRef<void(const Image& before, Image after)> use) {
  const Context::Stage unreported(context, 1, 1);
  const std::unique_ptr<GpuFile> opened = codec.open ? codec.open(file) : nullptr;
  for (int page = 0; page < std::ssize(texture.levels[0]); ++page) {
    use(texture.levels[0][page], opened ? opened->decode(context, 0, page) : codec.decode(context, file, {}));
  }
}

Image compressHighlights(Context& context, const Image& image) {
  const Image floats = convert(context, image, {.type = Float32});
  return editPlanes(context, floats, /*keepsAlpha=*/false, [&](auto& planes, size_t pixels) {
    for (int c = 0; c < floats.format.channels(); ++c) {
      for (auto& value : std::span(planes[c], pixels)) value /= 1 + std::abs(value);
    }
  });
}

Image relabeled(Image image, PixelFormat format) {
  image.format = format.orElse(image.format);
  return image;
}

}  // namespace

double measurePsnr(Context& context, const Texture& written, const Destination& to, Bytes file) {
  Layout layout = to.holding.format.layout;
  if (layout == Layout::RGBA && !needsAlpha(context, written)) layout = Layout::RGB;
  double squares = 0;
  forEachPage(context, written, to.codec, file, [&](const Image& image, Image after) {
    Image before = asExported(context, image, to.holding.format.type);
    if (after.format.channels() == 1) after.format.layout = layout;
    const auto prepare = [&](const Image& each) {
      const Image kept = each.format.layout == layout ? each : convert(context, each, {layout});
      return info(to.holding.format.type).isFloat ? compressHighlights(context, kept) : kept;
    };
    const double rmse = compare(context, prepare(before), prepare(after)).rmse;
    squares += rmse * rmse;
  });
  const double mean = squares / static_cast<double>(written.levels[0].size());
  return mean == 0 ? ValueRange::kNone : -10 * portableLog10(mean);
}

bool keepsEveryValue(Context& context, const Texture& texture, const Destination& to, Bytes file) {
  const PixelFormat own = texture.format();
  bool same = true;
  forEachPage(context, texture, to.codec, file, [&](const Image& before, Image after) {
    // Files hold one channel as grey, and the codes of an ID map as normalized ones.
    const bool holdsCodes = to.encoding.format.type == UInt8Int || to.encoding.format.type == UInt16Int;
    if (holdsCodes && after.format.type == UInt8Norm) after.format.type = UInt8Int;
    if (holdsCodes && after.format.type == UInt16Norm) after.format.type = UInt16Int;
    if (own.channels() == 1) after = relabeled(convert(context, after, {Layout::R}), {own.layout});
    same = same && compare(context, before, convert(context, after, own)).differingPixels == 0;
    // Another scale of codes can be undone too, but a GPU samples other values. It samples no finer than a
    // float.
    if (same && info(own.type).isNormalized) same = compare(context, before, after).maxError <= 0x1p-24;
  });
  return same;
}

}  // namespace texelkit
