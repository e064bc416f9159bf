#include "formats/table.h"

#include "formats/astc/astc.h"
#include "formats/basis/basis.h"
#include "formats/bmp/bmp.h"
#include "formats/dds/dds.h"
#include "formats/exr/exr.h"
#include "formats/hdr/hdr.h"
#include "formats/ktx1/ktx1.h"
#include "formats/ktx2/ktx2.h"
#include "formats/png/png.h"
#include "formats/pnm/pnm.h"
#include "formats/psd/psd.h"
#include "formats/tga/tga.h"
#include "formats/tiff/tiff.h"
#include "formats/vips/formats.h"

namespace texelkit {

const std::vector<const Codec*>& allCodecs() {
  // Never destroyed: pool threads may still run while the process exits.
  static const auto* codecs = new std::vector<const Codec*>{
      &pngCodec(), &jpegCodec(), &webpCodec(), &tiffCodec(), &gifCodec(),   &avifCodec(), &svgCodec(),
      &tgaCodec(), &bmpCodec(),  &hdrCodec(),  &pnmCodec(),  &pfmCodec(),   &psdCodec(),  &exrCodec(),
      &ddsCodec(), &ktx2Codec(), &ktx1Codec(), &astcCodec(), &basisCodec(),
  };
  return *codecs;
}

}  // namespace texelkit
