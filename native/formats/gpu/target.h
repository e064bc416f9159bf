// What an export to DDS or KTX2 stores, and the bytes of its levels.
#pragma once

#include "formats/codec.h"
#include "formats/gpu/texel_format.h"

namespace texelkit {

struct Target {
  // Packing::Plain, or the block compression.
  Packing packing = Packing::Plain;
  // What the file holds if it is plain, else what its blocks decode to.
  PixelFormat pixels;
  bool srgb = false;

  // As texelFormatNamed takes it. Lum and LumA count as R and RG.
  std::string name() const;
};

// The values of the `compression` option that both containers have.
std::vector<std::string> gpuCompressions();

// The block compression that the options ask for, or else the nearest plain format that GPUs have: Lum for
// any one channel, colour in RGB order, and normalized integers of at most 16 bits.
Target chooseTarget(const Image& image, const EncodeOptions& options);

enum class LevelOrder { LargestFirst, SmallestFirst };

// Calls `write` with the number and the stored bytes of level 0 and of each of options.mipLevels.
void encodeLevels(Context& context, const Image& image, const EncodeOptions& options, const Target& target,
                  LevelOrder order, FunctionRef<void(size_t, Bytes)> write);

}  // namespace texelkit
