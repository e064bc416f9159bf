// What an export to a GPU format stores.
#pragma once

#include <span>

#include "formats/codec.h"
#include "formats/gpu/texel_format.h"

namespace texelkit {

struct Target {
  // Null for plain texels, and for ETC1S, which is no array of blocks.
  const BlockCodec* codec = nullptr;
  // What the file holds if it is plain, else what it decodes to.
  PixelFormat pixels;
  bool srgb = false;
  bool isEtc1s = false;

  bool isPlain() const { return !codec && !isEtc1s; }
  bool isBasis() const { return isEtc1s || uses("uastc"); }
  bool uses(std::string_view compressionStart) const {
    return codec && codec->compression.starts_with(compressionStart);
  }
  // As texelFormatNamed takes it. Lum and LumA count as R and RG.
  std::string name() const;
};

// The compressions that can be written, and whose names start with one of these.
std::vector<std::string> compressionsOf(std::initializer_list<std::string_view> starts);

// What only the values tell.
struct ContentTraits {
  bool isOpaque = true;
  bool isCutOut = false;  // one bit holds alpha, and is needed
  bool hasNegatives = false;
};

// The compression that the options ask for, or else the nearest plain format that GPUs have: Lum for any one
// channel, colour in RGB order, and normalized integers of at most 16 bits.
Target chooseTarget(PixelFormat image, const EncodeOptions& options, FunctionRef<ContentTraits()> traits);

// The same for values that are not known yet. It holds the most that the options allow.
Target widestTarget(PixelFormat image, const EncodeOptions& options);

inline Holding holdingOf(const Target& target) { return {target.pixels, !target.isPlain()}; }

}  // namespace texelkit
