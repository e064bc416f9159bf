#pragma once

#include "core/context.h"

namespace texelkit {

// The share of an image's pixels whose alpha is at least `cutoff`.
double alphaCoverage(Context& context, const Image& image, double cutoff);

// Scales the alpha of an image that has no other owner, so that this share of its pixels passes the cutoff.
void restoreAlphaCoverage(Context& context, const Image& image, double cutoff, double coverage);

}  // namespace texelkit
