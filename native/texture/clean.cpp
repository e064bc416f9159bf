#include "texture/clean.h"

#include <cmath>

#include "ops/edit.h"
#include "texture/recode.h"
#include "texture/survey.h"

namespace texelkit {
namespace {

// Calls `edit(value, isAlpha)` for each component.
template <class Edit>
Image editValues(Context& context, const Image& image, const Edit& edit) {
  return editPlanes(context, image, /*keepsAlpha=*/false, [&](auto& planes, size_t pixels) {
    for (int c = 0; c < image.format.channels(); ++c) {
      for (auto& value : std::span(planes[c], pixels)) edit(value, c == image.format.alphaIndex());
    }
  });
}

void makeFinite(Context& context, Texture& texture) {
  const Encoding stored{texture.format()};
  texture.changeImages(context, [&](const Image& image) {
    const ValueRange range = recodedRange(context, {&image, 1}, stored, stored);
    if (!range.hasNaN && !range.hasInfinity) return image;
    const double largest = std::max({0.0, range.max[0], range.max[1], range.max[2]});
    texture.warnings.add(Loss::NotFinite,
                         "the colour holds NaN or infinity, which became 0 and the largest finite value, ",
                         largest, "; mend the source, or give the role 'exact' to keep them");
    return editValues(context, image, [&]<class W>(W& value, bool isAlpha) {
      if (!std::isfinite(value)) value = static_cast<W>(value > 0 ? (isAlpha ? 1 : largest) : 0);
    });
  });
}

}  // namespace

void settleValues(Context& context, Texture& texture) {
  if (!info(texture.format().type).isFloat) return;
  const Context::Stage unreported(context, 0, 0);
  if (texture.isColor()) makeFinite(context, texture);
  if (texture.role != Role::Normal || !holdsSignedVectors(context, texture)) return;
  const Encoding usual = encodingOf(texture);
  Encoding found = usual;
  found.isSigned = true;
  recode(context, texture, found, usual);
}

Image withoutNegativeColor(Context& context, const Image& image) {
  if (!info(image.format.type).isSigned) return image;
  const Context::Stage unreported(context, 0, 0);
  const auto [min, max] = colorRange(context, image);
  if (std::ranges::min(min) >= 0 && max[3] <= 1) return image;
  const bool isFloat = info(image.format.type).isFloat;
  return editValues(context, image, [&]<class W>(W& value, bool isAlpha) {
    value = std::max<W>(value, 0);
    if (isAlpha && isFloat) value = std::min<W>(value, 1);
  });
}

Texture cleanTexture(Context& context, Texture texture) {
  context.reserve(texture.extent().pixels() * texture.format().pixelBytes());
  settleValues(context, texture);
  if (texture.isColor()) {
    texture.changeImages(context, [&](const Image& image) { return withoutNegativeColor(context, image); });
  }
  return texture;
}

}  // namespace texelkit
