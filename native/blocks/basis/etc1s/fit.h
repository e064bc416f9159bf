// The kernels that fit endpoints and selectors to blocks.
#pragma once

#include "blocks/basis/etc1s/palette.h"

namespace texelkit::etc1s {

// The best endpoint for a block by itself. That of a grey block is grey.
struct OwnFit {
  Endpoint endpoint;
  float variance;
  // The error, less what any endpoint leaves of differences in hue.
  float lumaError;
};

// For each rank, the sums of R, G, B and 1 over the texels that have it.
using MomentSums = std::array<int64_t, 16>;

struct FitKernels {
  OwnFit (*fitBlock)(Texels texels, int steps);
  // The best selector for these blocks, with the endpoints that they have.
  Selector (*fitSelector)(const Source&, const Draft&, const Palette* palettes,
                          std::span<const uint32_t> blocks);
  // `sums` has an entry for each endpoint.
  void (*addMoments)(const Source&, const Draft&, const Strip&, MomentSums* sums);
  // The best endpoint for them, of a table next to the given one. Grey texels give a grey one.
  Endpoint (*fitEndpoint)(const MomentSums&, int nearTable);
};

const FitKernels& fitKernels();

}  // namespace texelkit::etc1s
