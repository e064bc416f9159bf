#include "blocks/table.h"

#include <algorithm>

namespace texelkit {

const std::vector<BlockCodec>& allBlockCodecs() {
  // Never destroyed: pool threads may still run while the process exits.
  static const auto* codecs = [] {
    auto* all = new std::vector<BlockCodec>;
    for (const auto family : {bcCodecs, packedFloatCodecs, etcCodecs, astcCodecs, uastcCodecs}) {
      std::ranges::move(family(), std::back_inserter(*all));
    }
    return all;
  }();
  return *codecs;
}

const BlockCodec* findBlockCodec(std::string_view name) {
  const auto found = std::ranges::find(allBlockCodecs(), name, &BlockCodec::name);
  return found == allBlockCodecs().end() ? nullptr : &*found;
}

}  // namespace texelkit
