#pragma once

#include "blocks/block_codec.h"

namespace texelkit::astc {

// LDR blocks with the least squared error over RGBA that the effort finds.
Buffer encode(Context& context, const BlockCodec& codec, const Image& image, const BlockSettings& settings);

}  // namespace texelkit::astc
