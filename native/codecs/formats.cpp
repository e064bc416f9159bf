#include "codecs/formats.h"

#include "codecs/bmp/bmp.h"
#include "codecs/dds/dds.h"
#include "codecs/exr/exr.h"
#include "codecs/hdr/hdr.h"
#include "codecs/ktx2/ktx2.h"
#include "codecs/png/png.h"
#include "codecs/pnm/pnm.h"
#include "codecs/psd/psd.h"
#include "codecs/tga/tga.h"
#include "codecs/tiff/tiff.h"
#include "codecs/vips/formats.h"

namespace texelkit {

const std::vector<const Codec*>& allCodecs() {
  // Never destroyed: pool threads may still run while the process exits.
  static const auto* codecs = new std::vector<const Codec*>{
      &pngCodec(), &jpegCodec(), &webpCodec(), &tiffCodec(), &gifCodec(), &avifCodec(),
      &svgCodec(), &tgaCodec(),  &bmpCodec(),  &hdrCodec(),  &pnmCodec(), &pfmCodec(),
      &psdCodec(), &exrCodec(),  &ddsCodec(),  &ktx2Codec(),
  };
  return *codecs;
}

}  // namespace texelkit
