#include "codecs/formats.h"

namespace texelkit {

std::vector<const Codec*> photoFormats() { return {}; }

}  // namespace texelkit
