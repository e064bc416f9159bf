// What a caller asks of a texture's export.
#pragma once

#include "formats/codec.h"
#include "texture/filtering.h"

namespace texelkit {

// lib/operations/texture-options.ts has the names of both enums, in this order.
enum class Platform : uint8_t { Web, Desktop, Mobile };
enum class MipChoice : uint8_t { Own, None, New, OwnOrNew, Given };

struct TextureExport {
  // Its compression is absent for "auto".
  EncodeOptions encode;
  bool choosesCompression = false;
  std::optional<bool> srgb;
  std::optional<Platform> target;
  std::optional<double> minPsnr;
  PixelFormat format;  // what is Undefined is left to the texture and the file
  std::optional<bool> premultiplied;
  bool strict = false;
  std::optional<int> maxSize;
  EdgeFilter edge = EdgeFilter::Extend;

  MipChoice mips = MipChoice::Own;
  FilterChoices mipFiltering;
  std::optional<Image> mask;
  std::vector<Image> givenLevels;

  FilterChoices levelFiltering() const {
    FilterChoices choices = mipFiltering;
    choices.edge = choices.edge.value_or(edge);
    return choices;
  }

  // A target, or the sRGB flag, makes colour of a texture without a role.
  std::optional<Role> roleFor(std::optional<Role> own) const {
    return !own && (target || srgb.value_or(false)) ? Role::Color : own;
  }
};

struct ExportResult {
  std::string compression;
  Warnings warnings;
};

}  // namespace texelkit
