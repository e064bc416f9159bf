// Images, with how they belong together and what their numbers mean.
#pragma once

#include <optional>

#include "core/context.h"
#include "core/levels.h"
#include "texture/warning.h"

namespace texelkit {

// lib/texture.ts has the names, in this order.
enum class Role : uint8_t { Color, Cutout, Normal, Data, Exact };

struct Meaning {
  bool isColor() const { return role == Role::Color || role == Role::Cutout; }
  // Alpha is opacity, or may be, unless the role says that it is data.
  bool alphaIsData() const { return role && !isColor(); }

  std::optional<Role> role;
  std::optional<ColorSpace> colorSpace;
  // The colour space is only a tag, such as editors put on normal maps too.
  bool colorSpaceIsHint = false;
  std::optional<bool> premultiplied;
  // Of sRGB colour: the product was taken before encoding, not of the stored values.
  bool premultipliedInLinearLight = false;
};

struct Texture : Meaning {
  const Image& first() const { return levels[0][0]; }
  PixelFormat format() const { return first().format; }
  Extent extent() const { return extentOf(shape, levels); }
  // Whether colour has an alpha beside it.
  bool hasAlpha() const { return format().hasAlpha() && format().channels() > 1; }
  // The colour space, or else what colour in this type usually has.
  ColorSpace colorSpaceOrUsual() const {
    return colorSpace.value_or(info(format().type).isFloat ? ColorSpace::Linear : ColorSpace::Srgb);
  }

  // Replaces each image with what `change` makes of it. Progress goes by their pixels.
  void changeImages(Context& context, FunctionRef<Image(const Image&)> change);

  Shape shape = Shape::Flat;
  Levels levels;
  Warnings warnings;
};

// Throws INVALID_ARGUMENT unless the images have one format, and the counts and sizes that the shape calls
// for.
void requireConsistent(const Texture& texture);

}  // namespace texelkit
