#pragma once

#include "formats/codec.h"
#include "formats/common/export_format.h"
#include "formats/vips/call.h"

namespace texelkit::vips {

// Of JPEG and WebP. Higher than is usual for photographs: textures are magnified, and are often data.
constexpr int kDefaultQuality = 90;

struct Saver {
  const char* operation;  // one that saves to a buffer
  PixelFormat format;     // from exportFormat
  int maxSide;
  // The part of the work that is done once the saver has taken every row.
  double readingShare;
  // Of the ICC profile to embed.
  std::optional<ColorSpace> colorSpace;

  void requireFit(Size size) const;
};

// An image over the same pixels, which are of a format from exportFormat.
Ref<VipsImage> wrap(const Call& call, const Image& image);

// Converts by the export rules, and writes no other metadata.
void save(Context& context, const Image& image, const Saver& saver, Options options, Output& output);

// The value of a saver's "subsample_mode". By default colour is subsampled below quality 90.
int subsampleMode(const EncodeOptions& options);

}  // namespace texelkit::vips
