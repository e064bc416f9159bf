#include "codecs/vips/library.h"

namespace texelkit {

void locateVips(const std::string&, const std::string&) {}

std::optional<std::string> vipsVersion() { return std::nullopt; }

}  // namespace texelkit
