#include "codecs/bmp/bmp.h"
#include "codecs/exr/exr.h"
#include "codecs/formats.h"
#include "codecs/hdr/hdr.h"
#include "codecs/pnm/pnm.h"
#include "codecs/psd/psd.h"
#include "codecs/tga/tga.h"

namespace texelkit {

std::vector<const Codec*> bitmapFormats() {
  return {&tgaCodec(), &bmpCodec(), &hdrCodec(), &pnmCodec(), &pfmCodec(), &psdCodec(), &exrCodec()};
}

}  // namespace texelkit
