#include "blocks/table.h"

namespace texelkit {

BlockFamily packedFloatCodecs() { return {}; }

}  // namespace texelkit
