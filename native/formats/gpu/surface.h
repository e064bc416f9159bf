// One image of a texture: a mip level of a face, layer or slice.
#pragma once

#include "formats/gpu/texel_format.h"
#include "core/context.h"

namespace texelkit {

struct Surface {
  TexelFormat format;
  Size size;
  Bytes data;  // at least format.surfaceBytes(size), and the padding
  size_t rowPadding = 0;
  bool rightToLeft = false;
  bool bottomUp = false;

  // Whether the stored bytes are those of the decoded image.
  bool isImage() const;
};

Image decodeSurface(Context& context, const Surface& surface);

// How many levels a full mip chain has.
int fullMipCount(Size size, uint32_t depth);

}  // namespace texelkit
