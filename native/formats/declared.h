// What a file's header says of its pixels. Decoding applies none of it, but for DecodeOptions::autoOrient.
#pragma once

#include <memory>
#include <optional>

#include "core/meaning.h"

namespace texelkit {

// See formats/color/profile.h.
struct ColorProfile;

struct Declared {
  // Absent if the file says nothing, or if its curve is neither of the two.
  std::optional<ColorSpace> colorSpace;
  // Set only if the primaries are not sRGB's, or the curve is neither sRGB's nor linear.
  std::shared_ptr<const ColorProfile> profile;
  // Absent where the format has no way to say it.
  std::optional<bool> premultiplied;
  // The EXIF orientation, from 1 to 8.
  int orientation = 1;
  // OpenEXR: the display window, if it is not the data window, relative to that one's top left pixel.
  std::optional<Rect> displayWindow;
};

}  // namespace texelkit
