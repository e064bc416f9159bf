// What only a texture's values tell. All of it is of level 0.
#pragma once

#include "ops/statistics.h"
#include "texture/texture.h"

namespace texelkit {

// NaN is skipped.
ColorRange rangeOf(Context& context, const Texture& texture);

// Whether alpha holds something: for normals, that it varies, and otherwise that it is not 1 everywhere.
bool needsAlpha(Context& context, const Texture& texture);

// Whether any alpha is neither 0 nor 1.
bool hasSoftAlpha(Context& context, const Texture& texture);

// Whether float normals hold n, not 0.5 + 0.5 n.
bool holdsSignedVectors(Context& context, const Texture& texture);

// Whether a normal map has vectors that point into the surface, as one in object space has. X and Y alone
// cannot hold those.
bool hasBackwardNormals(const Texture& texture);

}  // namespace texelkit
