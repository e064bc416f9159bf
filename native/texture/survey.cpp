#include "texture/survey.h"

#include <algorithm>
#include <cmath>

#include "ops/convert.h"
#include "simd/pixel_converter.h"
#include "texture/recode.h"

namespace texelkit {

ColorRange rangeOf(Context& context, const Texture& texture) {
  const Context::Stage unreported(context, 0, 0);
  ValueRange whole;
  for (const Image& page : texture.levels[0]) {
    const ColorRange range = colorRange(context, page);
    whole.include({range.min, range.max});
  }
  return {whole.min, whole.max};
}

bool needsAlpha(Context& context, const Texture& texture) {
  if (!texture.hasAlpha()) return false;
  const auto [min, max] = rangeOf(context, texture);
  return min[3] != max[3] || (texture.role != Role::Normal && min[3] != 1);
}

bool hasSoftAlpha(Context& context, const Texture& texture) {
  const Context::Stage unreported(context, 0, 0);
  return texture.hasAlpha() && std::ranges::any_of(texture.levels[0], [&](const Image& page) {
           const Image alphas = convert(context, page, {Layout::A, ComponentType::UInt8Norm});
           return std::ranges::any_of(alphas.pixels->bytes(), [](uint8_t alpha) { return alpha % 255 != 0; });
         });
}

bool holdsSignedVectors(Context& context, const Texture& texture) {
  const Color min = rangeOf(context, texture).min;
  const double lowest = std::min({min[0], min[1], min[2]});
  // A filter's undershoot also gives a slightly negative value, but leaves X and Y around a half.
  constexpr double kUndershoot = -1.0 / 16;
  if (lowest >= 0 || lowest < kUndershoot) return lowest < 0;
  const Context::Stage unreported(context, 0, 0);
  const Color mean = averageColor(context, texture.first());
  return std::min(mean[0], mean[1]) < 0.25;
}

bool hasBackwardNormals(const Texture& texture) {
  const Encoding encoding = encodingOf(texture);
  if (!encoding.isVector || info(encoding.format.layout).indexOf(Channel::B) < 0) return false;
  constexpr uint64_t kSamples = 4096;
  const Image& image = texture.first();
  // An odd step does not stay in one column.
  const uint64_t step = image.size.pixels() / kSamples | 1;
  uint64_t used = 0;
  uint64_t units = 0;
  uint64_t backward = 0;
  for (uint64_t i = 0; i < image.size.pixels(); i += step) {
    Color n = decodeColor(image.format, image.data() + i * image.format.pixelBytes());
    // The gutters of an atlas are often black.
    if (n[0] == 0 && n[1] == 0 && n[2] == 0) continue;
    for (double& component : n) component = encoding.isSigned ? component : 2 * component - 1;
    const bool isUnit = std::fabs(n[0] * n[0] + n[1] * n[1] + n[2] * n[2] - 1) < 0.1;
    ++used;
    units += isUnit;
    backward += isUnit && n[2] < -0.2;
  }
  return 5 * units > 4 * used && 50 * backward > used;
}

}  // namespace texelkit
