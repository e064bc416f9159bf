#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/buffer.h"
#include "core/geometry.h"
#include "core/pixel_format.h"

namespace texelkit {

// Rows are tightly packed, top first. Copies of an Image share their pixels, so write only to an image that
// came from Context::newImage or Context::imageToOverwrite.
struct Image {
  Size size;
  PixelFormat format;
  std::shared_ptr<Buffer> pixels;
  std::optional<Rect> roi;
  std::string name;

  int width() const { return size.width; }
  int height() const { return size.height; }
  size_t rowBytes() const { return static_cast<size_t>(size.width) * format.pixelBytes(); }
  size_t byteLength() const { return rowBytes() * static_cast<size_t>(size.height); }

  uint8_t* data() const { return pixels->data(); }
  uint8_t* row(int y) const { return data() + static_cast<size_t>(y) * rowBytes(); }
  uint8_t* at(int x, int y) const { return row(y) + static_cast<size_t>(x) * format.pixelBytes(); }

  Rect frame() const { return frameOf(size); }
  // The pixels that a modifier may change.
  Rect region() const { return roi.value_or(frame()); }
};

}  // namespace texelkit
