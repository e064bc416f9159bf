#pragma once

#include <vector>

#include "codecs/codec.h"

namespace texelkit {

// The table of formats, in the order in which they are asked about a file.
const std::vector<const Codec*>& allCodecs();

}  // namespace texelkit
