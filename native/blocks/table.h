#pragma once

#include <string_view>

#include "blocks/block_codec.h"

namespace texelkit {

// Each family's folder defines its own rows.
BlockFamily bcCodecs();
BlockFamily packedFloatCodecs();
BlockFamily etcCodecs();
BlockFamily astcCodecs();
BlockFamily uastcCodecs();

const std::vector<BlockCodec>& allBlockCodecs();
// Null if no codec has the name.
const BlockCodec* findBlockCodec(std::string_view name);

}  // namespace texelkit
