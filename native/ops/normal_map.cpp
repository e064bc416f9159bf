#include "ops/normal_map.h"

#include "ops/edit.h"
#include "ops/filter/row_source.h"
#include "simd/convolve.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

// The real values of an image's grey, or of its first channel if it has no grey or colour.
class HeightSource final : public RowSource {
 public:
  HeightSource(const Image& image, EdgeFilter edge)
      : RowSource(image, edge,
                  {encodeColor(heightFormat(image.format), kOutsideColor).data(), sizeof(double)}),
        image_(image),
        convert_(image.format, heightFormat(image.format)) {}

 private:
  static PixelFormat heightFormat(PixelFormat format) {
    const Layout layout = format.channels() == 1        ? format.layout
                          : format.layout == Layout::RG ? Layout::R
                                                        : Layout::Lum;
    return {layout, ComponentType::Float64};
  }

  void load(int x, int y, int count, uint8_t* to) const override { convert_(image_.at(x, y), to, count); }

  const Image& image_;
  const PixelConverter convert_;
};

ComponentType normalTypeFor(ComponentType heights) {
  if (info(heights).isFloat) return heights;
  return info(heights).bytes == 1 ? ComponentType::UInt8Norm : ComponentType::UInt16Norm;
}

}  // namespace

NormalFormat::NormalFormat(PixelFormat format)
    : x_(info(format.layout).indexOf(Channel::R)),
      y_(info(format.layout).indexOf(Channel::G)),
      z_(info(format.layout).indexOf(Channel::B)),
      storesZ_(z_ >= 0) {
  const TypeInfo& type = info(format.type);
  if (x_ < 0 || y_ < 0 || !(type.isFloat || type.isNormalized)) {
    fail(ErrorCode::InvalidArgument,
         "expected a normal map to have R and G in a normalized or float type, but got ", format.name());
  }
  if (!storesZ_) z_ = 2;
  const bool holdsSign = type.isSigned && !type.isFloat;
  const double radius = holdsSign ? type.unit() : type.unit() / 2;
  // Rounding the zero vector to codes makes it up to sqrt(3) / 2 of a code long.
  encoding_ = {holdsSign ? 0 : radius, radius, type.isFloat ? 1e-6 : std::max(1e-6, 0.9 / radius)};
}

Image heightToNormals(Context& context, const Image& image, double height, EdgeFilter edge, bool greenDown) {
  Image result = context.newImage(image.size, {Layout::RGB, normalTypeFor(image.format.type)});
  const NormalEncoding encoding = NormalFormat(result.format).encoding();
  const HeightSource source(image, edge);
  // Neighbours are two pixels apart.
  const double slopePerDifference = height * std::max(image.width(), image.height()) / 2;

  context.parallelRows(image.height(), 16 * static_cast<size_t>(image.width()), [&](int top, int bottom) {
    constexpr size_t kStride = paddedStride<double>(kPlanePixels + 2);
    const Scratch<double> rows(3 * kStride);
    const auto row = [&](int y) { return rows.data() + (y + 1) % 3 * kStride + 1; };
    Planes<double> normals;
    for (int x = 0; x < image.width(); x += kPlanePixels) {
      const int pixels = std::min<int>(kPlanePixels, image.width() - x);
      for (int y = top - 1; y <= bottom; ++y) {
        source.copy(x - 1, y, pixels + 2, row(y) - 1);
        if (y <= top) continue;
        // The surface leans away from where it rises. Rows run downwards, and OpenGL's green upwards.
        convolveKernels().doubles.subtract(row(y - 1) - 1, row(y - 1) + 1, normals[0], pixels);
        convolveKernels().doubles.subtract(row(y), row(y - 2), normals[1], pixels);
        for (const int c : {0, 1})
          planeKernels().doubles.mapLinearly(normals[c], pixels, 0, slopePerDifference, 1);
        std::fill_n(normals[2], pixels, 1.0);
        planeKernels().doubles.normalize({0, 1, 0}, encoding, normals[0], normals[1], normals[2], pixels,
                                         greenDown);
        storePlanes(result.format, normals, pixels, result.at(x, y - 1));
      }
    }
  });
  return result;
}

Image normalizeNormals(Context& context, const Image& image, bool flipGreen) {
  const NormalFormat format(image.format);
  return editPlanes(context, image, /*keepsAlpha=*/true, [&](auto& planes, size_t pixels) {
    if (!format.storesZ()) format.rebuildZ(planes, pixels);
    format.normalize(planes, pixels, flipGreen);
  });
}

}  // namespace texelkit
