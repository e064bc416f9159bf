// How a file will hold a texture's meaning.
#pragma once

#include "texture/export_options.h"
#include "texture/recode.h"

namespace texelkit {

struct Destination {
  bool isGpu() const { return codec.store != nullptr; }
  bool is(std::string_view formatName) const { return codec.name == formatName; }
  bool isCompressed() const { return isGpu() && holding.lossy; }
  std::string compression() const { return encode.compression.value_or("none"); }

  const Codec& codec;
  EncodeOptions encode;
  // What reading the file gives.
  Holding holding;
  // What the encoder gets.
  Encoding encoding;
};

// `compression` replaces that of the options.
Destination chooseDestination(Context& context, const Texture& texture, const Codec& codec,
                              const TextureExport& options, const std::optional<std::string>& compression);

// Whether DDS and KTX2 can flag these texels as sRGB.
bool hasSrgbForm(PixelFormat held, bool isCompressed);

}  // namespace texelkit
