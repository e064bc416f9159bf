// Reads a file that was just written, to see what became of level 0.
#pragma once

#include "texture/destination.h"

namespace texelkit {

// Over all pages and the channels that the file keeps. Floats count as x / (1 + |x|), so that a sun does not
// decide alone.
double measurePsnr(Context& context, const Texture& written, const Destination& to, Bytes file);

// Whether every value can be had back, in the texture's own format.
bool keepsEveryValue(Context& context, const Texture& texture, const Destination& to, Bytes file);

}  // namespace texelkit
