// Writes images as ETC1S in BasisLZ slices, with codebooks that all of them share.
#pragma once

#include <string>

#include "blocks/basis/etc1s/format.h"
#include "blocks/block_codec.h"

namespace texelkit::etc1s {

struct Encoded {
  Codebooks<std::string> codebooks;
  // The colour of each image, then the alpha of each if it was asked for.
  std::vector<std::string> slices;
};

// The images have any format, and the first is the largest.
Encoded encode(Context& context, const std::vector<Image>& images, bool withAlpha,
               const BlockSettings& settings);

}  // namespace texelkit::etc1s
