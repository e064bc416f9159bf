#pragma once

#include <optional>

#include "core/context.h"

namespace texelkit {

struct Dilation {
  std::optional<Color> unusedColor;  // without one, alpha 0 is unused
  int64_t rings = -1;                // -1 fills everything
  bool wraps = false;
  bool keepAlpha = false;
};

// A mask, if there is one, says which pixels are used.
Image dilate(Context& context, const Image& image, const Image* mask, const Dilation& options);

}  // namespace texelkit
