// The formats that libvips reads and writes for us. Nothing here needs its headers.
#pragma once

#include "formats/codec.h"

namespace texelkit {

const Codec& jpegCodec();
const Codec& webpCodec();
const Codec& gifCodec();
const Codec& avifCodec();
const Codec& svgCodec();

// Of JPEG, and of a TIFF that is compressed as one.
Holding jpegHolds(PixelFormat image, const EncodeOptions& options);

// For the compressions that formats/tiff lacks. Reads the first page, which has this size.
Image readTiffWithVips(Context& context, Bytes file, Size size, PixelFormat format);
void writeJpegTiffWithVips(Context& context, const Image& image, const EncodeOptions& options,
                           Output& output);

// Through lcms, to three 16-bit sRGB values for each pixel. `deep` is the 16-bit format that the profile
// describes. Nothing if libvips is missing or cannot use the profile.
std::optional<Scratch<uint16_t>> applyIccWithVips(Context& context, const Image& image, PixelFormat deep,
                                                  Bytes icc);

}  // namespace texelkit
