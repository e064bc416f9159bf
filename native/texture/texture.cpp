#include "texture/texture.h"

#include "formats/gpu/surface.h"

namespace texelkit {
namespace {

template <class... Parts>
void require(bool holds, const Parts&... expectation) {
  if (!holds) fail(ErrorCode::InvalidArgument, "expected ", expectation...);
}

}  // namespace

void Texture::changeImages(Context& context, FunctionRef<Image(const Image&)> change) {
  const auto total = static_cast<double>(extent().pixels());
  double done = 0;
  for (auto& level : levels) {
    for (Image& image : level) {
      const double start = std::exchange(done, done + static_cast<double>(image.size.pixels()));
      const Context::Stage stage(context, start / total, done / total);
      context.checkpoint();
      image = change(image);
    }
  }
}

void requireConsistent(const Texture& texture) {
  const Extent extent = texture.extent();
  const int pages = extent.pages;
  require(extent.shape != Shape::Flat || pages == 1, "one image for the shape '2d', but got ", pages);
  require(extent.shape != Shape::Cube || pages == kCubeFaces, "6 faces for a cube, but got ", pages);
  require(!extent.hasFaces() || pages % kCubeFaces == 0, "6 faces for each cube, but got ", pages, " in all");
  require(!extent.hasFaces() || extent.size.width == extent.size.height,
          "a cube's faces to be square, such as ", Size{extent.size.width, extent.size.width}, ", but got ",
          extent.size);
  const int most = fullMipCount(extent.size, extent.shape == Shape::Volume ? pages : 1);
  require(extent.levels <= most, "at most ", most, " levels for a size of ", extent.size, ", but got ",
          extent.levels);
  for (int level = 0; level < extent.levels; ++level) {
    const std::vector<Image>& images = texture.levels[level];
    require(std::ssize(images) == extent.pagesOf(level), extent.pagesOf(level), " images on level ", level,
            ", but got ", images.size());
    for (size_t page = 0; page < images.size(); ++page) {
      const Image& image = images[page];
      if (image.size == extent.size.mipLevel(level) && image.format == texture.format()) continue;
      require(false, extent.hasFaces() ? "face " : "image ", page, " of level ", level, " to be ",
              extent.size.mipLevel(level), ' ', texture.format().name(), ", but got ", image.size, ' ',
              image.format.name());
    }
  }
}

}  // namespace texelkit
