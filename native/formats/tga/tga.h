// Truevision TGA.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& tgaCodec();
Holding tgaHolds(PixelFormat image, const EncodeOptions& options);
void encodeTga(Context& context, const Image& image, const EncodeOptions& options, Output& output);

// Ends a TGA 2.0 file, after the offsets of its two optional areas.
constexpr std::string_view kTgaSignature{"TRUEVISION-XFILE.\0", 18};

constexpr size_t kTgaExtensionBytes = 495;
constexpr size_t kTgaGammaOffset = 478;
// What the extension area's last byte says of the attribute bits.
enum class TgaAttributes : uint8_t { Absent, Ignore, Retain, Alpha, PremultipliedAlpha };

}  // namespace texelkit
