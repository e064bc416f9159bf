// Writes a texture so that it keeps its meaning, or warns of what was lost.
#pragma once

#include "texture/export_options.h"

namespace texelkit {

// Throws, before any work, if no format has the extension or it cannot do what the options ask.
const Codec& findTextureEncoder(const TextureExport& options);

// `name` is that of the file in messages.
ExportResult exportTexture(Context& context, Texture texture, const std::string& name,
                           const TextureExport& options, Output& output);

// The size that maxSize, and for `wholeBlocks` a multiple of 4, leave.
Size fittedSize(Size size, std::optional<int> maxSize, bool wholeBlocks);

}  // namespace texelkit
