// Resizing and mip levels, as a texture's role, colour space and alpha require.
#pragma once

#include "ops/mipmaps.h"
#include "texture/texture.h"

namespace texelkit {

// What a caller says of the filtering. The texture decides the rest.
struct FilterChoices {
  std::optional<ResizeFilter> filter;
  std::optional<EdgeFilter> edge;
  std::optional<EdgeFilter> verticalEdge;  // of a resize, if it is another
  std::optional<bool> weighted;
  std::optional<bool> srgb;
  std::optional<bool> normalMap;
  std::optional<double> alphaCutoff;
};

// How the texture's pixels are mixed in mip levels.
MipmapOptions mixingOf(const Texture& texture, const FilterChoices& choices);

// Both take level 0 alone. A mask, if there is one, says which pixels of each page are used.
Texture resizeTexture(Context& context, Texture texture, Size size, const FilterChoices& choices);
Texture withMipmaps(Context& context, Texture texture, const FilterChoices& choices, const Image* mask);

// Another size for a texture whose levels were made on purpose, such as prefiltered ones: each new level
// comes from its own counterpart.
Texture resizeLevels(Context& context, const Texture& texture, Size size, const FilterChoices& choices);

// A GPU's filtering reaches the colour under alpha 0, which then shows as a fringe. This fills it from the
// neighbours.
void padUnderHoles(Context& context, Texture& texture, EdgeFilter edge);

}  // namespace texelkit
