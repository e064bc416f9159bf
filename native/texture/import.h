// Reads a file as a texture, with what it declares.
#pragma once

#include "formats/registry.h"
#include "texture/texture.h"

namespace texelkit {

struct TextureImport {
  DecodeOptions decode;
  // Whether the caller named them, so that leaving the rest out is no loss.
  bool picksPage = false;
  bool picksLevel = false;
  bool decidesOrientation = false;
  // These override the file.
  std::optional<Role> role;
  std::optional<ColorSpace> colorSpace;
  std::optional<bool> premultiplied;
};

// The part of a GPU file that the options ask for, and that a texture can hold.
Extent chosenExtent(const Extent& stored, const TextureImport& options, Warnings& warnings);

// What the file's numbers mean, before any profile is applied.
Meaning meaningOf(const FileInfo& file, const TextureImport& options);

// `origin` names the bytes in messages.
Texture importTexture(Context& context, Bytes file, const std::string& origin, const TextureImport& options);

}  // namespace texelkit
