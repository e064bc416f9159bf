#pragma once

#include <vector>

#include "formats/codec.h"

namespace texelkit {

// The table of formats, in the order in which they are asked about a file.
const std::vector<const Codec*>& allCodecs();

}  // namespace texelkit
