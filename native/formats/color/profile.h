// Colour spaces other than sRGB's, as files describe them, and the way from there to sRGB's primaries.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/context.h"
#include "core/image.h"
#include "core/meaning.h"

namespace texelkit {

struct ColorProfile;

// For messages: short, and printable ASCII.
std::string nameOf(const ColorProfile& profile);

// The same format and size, with alpha untouched. Normalized integers come out sRGB-encoded and clamped,
// floats linear and unclamped. Colour must be straight, unless the profile's curve is linear. Nothing if the
// profile cannot be applied to this image.
std::optional<Image> convertToSrgbPrimaries(Context& context, const Image& image,
                                            const ColorProfile& profile);

// For the colorPrimaries of a Khronos data format descriptor. Null for unspecified and BT.709.
std::shared_ptr<const ColorProfile> profileOfKtxPrimaries(uint8_t primaries, ColorSpace colorSpace);

}  // namespace texelkit
