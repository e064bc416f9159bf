// The rules by which every encoder fits an image to what its file format holds.
#pragma once

#include <optional>

#include "core/context.h"
#include "core/image.h"
#include "simd/pixel_converter.h"

namespace texelkit {

// What a file format holds besides 8-bit RGB.
struct FileHolds {
  bool grey = false;
  bool greyAlpha = false;
  bool alpha = false;  // RGBA
  bool sixteenBits = false;
};

// Lum, LumA, RGB or RGBA; UInt8_Norm or UInt16_Norm. An encoder that wants another order of channels, or that
// holds other types too, replaces that part of the result.
PixelFormat exportFormat(PixelFormat image, FileHolds holds);

// Converts like PixelConverter, with two exceptions. A one-channel source, A too, counts as Lum. UInt8_Int
// and UInt16_Int keep their codes in UInt8_Norm and UInt16_Norm, up to the largest code there is. One
// converter may serve several threads.
class ExportConverter {
 public:
  ExportConverter(PixelFormat image, PixelFormat file);

  // `from` and `to` must not overlap.
  void operator()(const uint8_t* from, uint8_t* to, size_t pixels) const;
  // Whether the image's bytes are already those of the file.
  bool isCopy() const { return !resizeCodes_ && source_ == file_; }

 private:
  PixelFormat image_;
  PixelFormat file_;
  PixelFormat source_;  // what `convert_` takes
  PixelConverter convert_;
  std::optional<PixelConverter> resizeCodes_;
};

// For an encoder that needs all pixels at once. Shares the image's pixels if no byte changes.
Image convertForExport(Context& context, const Image& image, PixelFormat file);

}  // namespace texelkit
