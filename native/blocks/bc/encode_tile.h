// Gathers a tile's blocks into batches for the encoders.
#pragma once

#include "blocks/bc/format.h"
#include "blocks/tiles.h"

namespace texelkit::bc {

// The tile has the job's texels.
void encodeTile(const SourceTile& tile, const Job& job);

// The tile has RGBA halves.
void encodeBc6hTile(const SourceTile& tile, bool isSigned, int effort);

}  // namespace texelkit::bc
