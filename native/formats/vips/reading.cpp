#include "formats/vips/reading.h"

#include "formats/common/orientation.h"

namespace texelkit::vips {
namespace {

class OpenPage {
 public:
  OpenPage(const Reading& reading, Bytes file, const DecodeOptions& options)
      : loader_(std::in_place, reading.operation, file, reading.options, reading.streams),
        grey_(reading.grey) {
    requirePageAndLevel(options, loader_->pages(), 1);
    if (options.page == 0) return;
    // An AVIF's primary image is page 0, wherever it lies among the others.
    const int primary = loader_->number("heif-primary", 0);
    Options chosen = reading.options;
    chosen.push_back({"page", options.page <= primary ? options.page - 1 : options.page});
    loader_.emplace(reading.operation, file, chosen, reading.streams);
  }

  const Loader* operator->() const { return &*loader_; }

  PixelFormat format() const {
    const PixelFormat loaded = loader_->format();
    return grey_ ? PixelFormat{loaded.hasAlpha() ? Layout::LumA : Layout::Lum, loaded.type} : loaded;
  }

 private:
  std::optional<Loader> loader_;
  bool grey_;
};

}  // namespace

ImageInfo inspect(const Reading& reading, Bytes file, const DecodeOptions& options) {
  const OpenPage page(reading, file, options);
  ImageInfo stored{
      .size = page->size(), .format = page.format(), .pages = page->pages(), .declared = page->declared()};
  if (reading.declare) reading.declare(file, options.page, stored.declared);
  return Orientation(page->orientation(), options).apply(stored);
}

Image decode(Context& context, const Reading& reading, Bytes file, const DecodeOptions& options) {
  const OpenPage page(reading, file, options);
  return Orientation(page->orientation(), options).apply(context, page->read(context, page.format()));
}

}  // namespace texelkit::vips
