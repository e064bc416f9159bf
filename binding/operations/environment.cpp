#include "operation.h"

namespace texelkit {

std::span<const Operation> environmentOperations() { return {}; }

}  // namespace texelkit
