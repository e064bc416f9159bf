// What the blocks of BC1 to BC5 and BC7 consist of.
#pragma once

#include <algorithm>
#include <span>

#include "blocks/bc/encode.h"
#include "core/pixel_format.h"

namespace texelkit::bc {

// A block, or one of its halves, that is encoded on its own.
struct Part {
  enum class Kind { Color, Channel, Bc7 };

  int bytes() const { return kind == Kind::Bc7 ? 16 : 8; }

  Kind kind;
  ColorForm form = ColorForm::Opaque;  // of a colour part
  int channel = 0;                     // of a channel part
};

// How an image is to be encoded.
struct Job {
  // The texels that the encoders get.
  PixelFormat texels() const {
    using enum ComponentType;
    return {Layout::RGBA, isFine ? Float32 : isSigned ? SInt8Norm : UInt8Norm};
  }

  // Takes a float texel's value to the scale of a FineBatch. NaN counts as 0.
  float fineCode(float value) const {
    const float known = value == value ? value : 0;
    return isSigned ? std::clamp(known, -1.0f, 1.0f) * 127 + 128 : std::clamp(known, 0.0f, 1.0f) * 255;
  }

  std::span<const Part> parts;
  int effort;
  bool isSigned;
  // The source is deeper than 8 bits, and the parts are channels, which GPUs decode finer than that.
  bool isFine;
};

}  // namespace texelkit::bc
