#include "operation.h"

namespace texelkit {

std::span<const Operation> textureOperations() { return {}; }

}  // namespace texelkit
