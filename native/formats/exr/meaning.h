#pragma once

#include "formats/exr/header.h"

namespace texelkit::exr {

// What the header says of one level of a part.
Declared declaredBy(const Headers& headers, const Part& part, int level);

}  // namespace texelkit::exr
