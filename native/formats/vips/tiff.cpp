#include "formats/vips/formats.h"
#include "formats/vips/loader.h"
#include "formats/vips/saver.h"

namespace texelkit {

Image readTiffWithVips(Context& context, Bytes file, Size size, PixelFormat format) {
  const vips::Loader loader("tiffload_source", file);
  if (loader.size() != size) failDecode("the directory declares two sizes, ", size, " and ", loader.size());
  return loader.read(context, format);
}

void writeJpegTiffWithVips(Context& context, const Image& image, const EncodeOptions& options,
                           Output& output) {
  vips::save(context, image,
             {"tiffsave_buffer", jpegHolds(image.format, options).format, 65500, 0.9, options.colorSpace},
             {{"compression", VIPS_FOREIGN_TIFF_COMPRESSION_JPEG},
              {"Q", options.quality.value_or(vips::kDefaultQuality)}},
             output);
}

}  // namespace texelkit
