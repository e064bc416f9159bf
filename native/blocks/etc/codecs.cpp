#include "blocks/table.h"

namespace texelkit {

BlockFamily etcCodecs() { return {}; }

}  // namespace texelkit
