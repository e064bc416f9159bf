#pragma once

#include "formats/codec.h"

namespace texelkit {

// Writes every colour exactly if there are at most 256, and else nothing. Alpha below a half is transparent,
// which counts as one colour. Neither side may be above 65535.
bool writeGifIfColorsFit(Context& context, const Image& image, Output& output);

}  // namespace texelkit
