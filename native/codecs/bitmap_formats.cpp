#include "codecs/formats.h"

namespace texelkit {

std::vector<const Codec*> bitmapFormats() { return {}; }

}  // namespace texelkit
