#include "codecs/formats.h"
#include "codecs/png/png.h"
#include "codecs/tiff/tiff.h"
#include "codecs/vips/formats.h"

namespace texelkit {

std::vector<const Codec*> photoFormats() {
  return {&pngCodec(), &jpegCodec(), &webpCodec(), &tiffCodec(), &gifCodec(), &avifCodec(), &svgCodec()};
}

}  // namespace texelkit
