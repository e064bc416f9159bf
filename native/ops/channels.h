#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/context.h"

namespace texelkit {

// Lum images of the channel at a stored position, or of all for -1.
std::vector<Image> extractChannels(Context& context, const Image& image, int position);

// The image converted to each one-component layout of `components`.
std::vector<Image> extractComponents(Context& context, const Image& image, Layout components);

struct ChannelSource {
  const Image* image = nullptr;  // null for a constant
  Channel component = Channel::R;
  bool invert = false;
  double constant = 0;
};

// `sources` are for R, G, B and A. The type may be Undefined, and the size missing, to follow the sources.
Image packChannels(Context& context, const std::array<ChannelSource, 4>& sources, PixelFormat format,
                   std::optional<Size> size);

}  // namespace texelkit
