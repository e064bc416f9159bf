// Which GPU format suits a texture.
#pragma once

#include "texture/export_options.h"

namespace texelkit {

inline constexpr const char* kUncompressed = "none";

// The compressions to try, in this order, until one is good enough. Each is absent where the file's default
// serves. Throws if the file's format cannot hold what the target needs.
std::vector<std::optional<std::string>> compressionsToTry(Context& context, const Texture& texture,
                                                          const Codec& codec, const TextureExport& options);

// Whether a target could have chosen these blocks for the role, so that they may be copied.
bool suitsTarget(const std::string& compression, Role role, Platform target);

// WebGL, WebGPU and Direct3D refuse such blocks unless level 0 is a multiple of 4.
bool needsWholeBlocks(const std::string& compression);

}  // namespace texelkit
