// Rate-distortion optimisation. Deflate and zstd store a repeat of earlier bytes cheaply, so a block may take
// an earlier block's ends, its indices or both, where the bits saved are worth the error added.
#pragma once

#include "blocks/bc/format.h"
#include "core/context.h"

namespace texelkit::bc {

// Changes the encoded `blocks` of the image in place. `rdo` is from 1 to 100.
void optimizeRate(Context& context, const Image& image, const Job& job, int rdo, uint8_t* blocks);

}  // namespace texelkit::bc
