#include "codecs/formats.h"

namespace texelkit {

std::vector<const Codec*> gpuFormats() { return {}; }

}  // namespace texelkit
