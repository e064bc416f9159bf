#pragma once

#include <vector>

#include "codecs/codec.h"

namespace texelkit {

std::vector<const Codec*> photoFormats();
std::vector<const Codec*> bitmapFormats();
std::vector<const Codec*> gpuFormats();

}  // namespace texelkit
