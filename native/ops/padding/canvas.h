#pragma once

#include "core/image.h"

namespace texelkit {

// The image that is being padded.
struct PaddingCanvas {
  // Alpha is first or last, so the rest of a pixel is in one piece.
  PaddingCanvas(const Image& image, bool keepAlpha)
      : image(image),
        writtenBytes(image.format.pixelBytes() -
                     (keepAlpha && image.format.hasAlpha() ? image.format.componentBytes() : 0)),
        writtenFrom(image.format.alphaIndex() == 0 ? image.format.pixelBytes() - writtenBytes : 0) {}

  // Sums of eight short integers are exact in floats.
  bool sumsInFloats() const { return image.format.componentBytes() <= 2 && !info(image.format.type).isFloat; }

  const Image& image;
  // The part of a pixel that is filled.
  const size_t writtenBytes;
  const size_t writtenFrom;
};

}  // namespace texelkit
