#pragma once

#include "formats/codec.h"
#include "formats/vips/source.h"

namespace texelkit::vips {

// A file that one of libvips's loaders has opened. Only the header is read until rows are asked for.
class Loader {
 public:
  Loader(const char* operation, Bytes file, Options options = {}, bool streams = false);

  Size size() const { return declaredSize(image_->Xsize, image_->Ysize); }
  int pages() const { return api().vips_image_get_n_pages(image_.get()); }
  int orientation() const { return api().vips_image_get_orientation(image_.get()); }
  int number(const char* field, int fallback) const;
  // What the embedded ICC profile says.
  Declared declared() const;
  // With CMYK counted as RGB.
  PixelFormat format() const;

  // Decodes on the calling thread, and converts from format().
  Image read(Context& context, PixelFormat format) const;

 private:
  bool isCmyk() const { return image_->Type == VIPS_INTERPRETATION_CMYK && image_->Bands >= 4; }
  int significantBits() const;

  Call call_{ErrorCode::DecodeFailed, "the data is truncated or damaged"};
  Source source_;
  Call::Operation operation_;
  Ref<VipsImage> image_;
};

}  // namespace texelkit::vips
