#include "blocks/table.h"

namespace texelkit {

BlockFamily uastcCodecs() { return {}; }

}  // namespace texelkit
