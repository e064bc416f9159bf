// Rows in a document's own colour mode, as real values, and their way to the image.
#pragma once

#include "formats/psd/planes.h"

namespace texelkit::psd {

// One row of each colour channel, and after them one of alpha.
class ColorRows {
 public:
  ColorRows(const Document& document, int width);

  float* channel(int index) const { return values_.data() + index * width_; }
  float* alpha() const { return channel(colors_); }

  // Fills a channel from a row of `count` samples, which is no wider than these rows.
  void read(const Planes& planes, int plane, int y, size_t count, int index);
  // Photoshop blends the merged image's colour with white by its transparency.
  void removeWhiteMatte();
  // CMYK and Lab become RGB. Overwrites the rows.
  void store(const Image& image, int y);

 private:
  void cmykToRgb();
  void labToRgb();

  const Document& document_;
  size_t width_;
  int colors_;
  Scratch<float> values_;
  Scratch<float> staging_;  // stored samples, or interleaved values
};

}  // namespace texelkit::psd
