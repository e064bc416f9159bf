// Encoders of ETC and EAC blocks. A block's bytes depend on its texels and the settings alone.
#pragma once

#include "blocks/bc/encode.h"

namespace texelkit::etc {

// Its texels are in the order of `texelNumber`: 8-bit RGBA, or two channels of 16 bits.
using Batch = bc::Batch;

enum class ColorForm { Etc1, Etc2, PunchThrough };
enum class EacForm { Alpha, Unsigned, Signed };

// Effort is from 0 to 10.
using ColorEncoder = void (*)(const Batch&, ColorForm, int effort);
using EacEncoder = void (*)(const Batch&, EacForm, int channel, int effort);
const ColorEncoder& colorEncoder();
const EacEncoder& eacEncoder();

}  // namespace texelkit::etc
