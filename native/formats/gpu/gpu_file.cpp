#include "formats/gpu/gpu_file.h"

#include <limits>

namespace texelkit {

Image GpuFile::decode(Context& context, int level, int page) {
  // Before any supercompression is undone.
  context.reserve(extent.size.mipLevel(level).pixels() * format.decoded().pixelBytes());
  return decodeSurface(context, surface(context, level, page));
}

ImageInfo GpuFile::describe(const DecodeOptions& options) const {
  const int pages = extent.pagesOf(std::min(options.level, extent.levels - 1));
  requirePageAndLevel(options, pages, extent.levels);
  return {.size = extent.size.mipLevel(options.level),
          .format = format.decoded(),
          .pages = pages,
          .levels = extent.levels,
          .shape = extent.shape,
          .compression = compression(),
          .supercompression = supercompression,
          .declared = declared};
}

Shape shapeOf(bool hasFaces, bool isArray) {
  if (hasFaces) return isArray ? Shape::CubeArray : Shape::Cube;
  return isArray ? Shape::Array : Shape::Flat;
}

Extent declaredExtent(const DeclaredCounts& counts) {
  const auto [width, height, depth, layers, faces, levels] = counts;
  const Size size = declaredSize(width, std::max(1u, height));
  if (levels > static_cast<uint32_t>(fullMipCount(size, depth))) {
    failDecode("the header declares ", levels, " mip levels for a size of ", size);
  }
  if (faces != 1 && faces != kCubeFaces) failDecode("expected 1 or 6 faces, but got ", faces);
  const uint64_t images = uint64_t{std::max(1u, layers)} * std::max(1u, depth);
  if (images > std::numeric_limits<int>::max() / faces) {
    failDecode("the header declares ", layers, " layers of ", depth, " slices");
  }
  const auto pages = static_cast<int>(images * faces);
  const int levelCount = std::max(1, static_cast<int>(levels));
  if (depth == 0) return {shapeOf(faces > 1, layers > 0), size, pages, levelCount};
  return {Shape::Volume, size, pages, levelCount, static_cast<int>(pages / depth)};
}

std::optional<ColorSpace> colorSpaceOf(const TexelFormat& format) {
  if (format.srgb) return ColorSpace::Srgb;
  const TypeInfo& type = info(format.type);
  const bool lacksSrgbForm = !format.codec && type.isNormalized && (type.bytes > 1 || type.isSigned);
  return type.isFloat || lacksSrgbForm ? std::optional(ColorSpace::Linear) : std::nullopt;
}

}  // namespace texelkit
