#include "ops/color.h"

#include <bit>

#include "ops/edit.h"
#include "simd/pixel_converter.h"
#include "simd/srgb.h"

namespace texelkit {
namespace {

// A plane that is all colour.
SrgbRow colorPlane(PixelFormat format) { return {1, -1, info(format.type).unit(), false}; }

template <class Action>
void forEachColorChannel(PixelFormat format, const Action& action) {
  for (int c = 0; c < format.channels(); ++c) {
    if (c != format.alphaIndex()) action(c);
  }
}

Image scaleByAlpha(Context& context, const Image& image, bool divides) {
  const PixelFormat format = image.format;
  if (!format.hasAlpha() || format.channels() == 1) return image;
  return editPlanes(context, image, /*keepsAlpha=*/true, [&]<class W>(Planes<W>& planes, size_t pixels) {
    const auto& kernels = kernelsFor<W>(planeKernels());
    const auto unit = static_cast<W>(info(format.type).unit());
    forEachColorChannel(format, [&](int c) {
      (divides ? kernels.divide : kernels.multiply)(planes[c], planes[format.alphaIndex()], pixels, unit);
    });
  });
}

}  // namespace

Image convertColorSpace(Context& context, const Image& image, bool fromSrgb, bool toSrgb) {
  if (fromSrgb == toSrgb || image.format.layout == Layout::A) return image;
  return editPlanes(context, image, /*keepsAlpha=*/true, [&]<class W>(Planes<W>& planes, size_t pixels) {
    const auto& srgb = kernelsFor<W>(srgbKernels());
    forEachColorChannel(image.format, [&](int c) {
      (toSrgb ? srgb.encode : srgb.decode)(colorPlane(image.format), planes[c], pixels);
    });
  });
}

Image applyFactor(Context& context, const Image& image, bool srgb, const Color& factor) {
  if (factor == Color{1, 1, 1, 1}) return image;
  const PixelFormat format = image.format;
  const auto factors =
      std::bit_cast<std::array<double, 4>>(encodeColor({format.layout, ComponentType::Float64}, factor));
  return editPlanes(
      context, image, /*keepsAlpha=*/factor[3] == 1, [&]<class W>(Planes<W>& planes, size_t pixels) {
        for (int c = 0; c < format.channels(); ++c) {
          if (factors[c] == 1) continue;
          const bool encoded = srgb && c != format.alphaIndex();
          if (encoded) kernelsFor<W>(srgbKernels()).decode(colorPlane(format), planes[c], pixels);
          kernelsFor<W>(planeKernels()).mapLinearly(planes[c], pixels, 0, static_cast<W>(factors[c]), 1);
          if (encoded) kernelsFor<W>(srgbKernels()).encode(colorPlane(format), planes[c], pixels);
        }
      });
}

Image premultiply(Context& context, const Image& image) { return scaleByAlpha(context, image, false); }

Image unpremultiply(Context& context, const Image& image) { return scaleByAlpha(context, image, true); }

}  // namespace texelkit
