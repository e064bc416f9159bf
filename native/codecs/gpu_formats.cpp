#include "codecs/dds/dds.h"
#include "codecs/formats.h"
#include "codecs/ktx2/ktx2.h"

namespace texelkit {

std::vector<const Codec*> gpuFormats() { return {&ddsCodec(), &ktx2Codec()}; }

}  // namespace texelkit
