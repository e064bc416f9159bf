#include "formats/vips/loader.h"

#include "formats/color/declare.h"
#include "formats/common/samples.h"
#include "simd/pixel_converter.h"

namespace texelkit::vips {
namespace {

// Sequential loaders keep a few strips of this height.
constexpr int kStripRows = 16;

// libvips shifts 10 and 12 bits up, which leaves white short of 65535.
void stretchToFullRange(uint16_t* samples, size_t count, int bits) {
  for (size_t i = 0; i < count; ++i) {
    samples[i] = static_cast<uint16_t>(rescaleCode(samples[i] >> (16 - bits), bits, 16));
  }
}

}  // namespace

Loader::Loader(const char* operation, Bytes file, Options options, bool streams)
    : source_(call_, file, streams) {
  options.push_back({"access", VIPS_ACCESS_SEQUENTIAL});
  options.push_back({"fail_on", VIPS_FAIL_ON_ERROR});
  operation_ = call_.run(operation, "source", source_.get(), options);
  VipsImage* image = nullptr;
  api().g_object_get(operation_.get(), "out", &image, nullptr);
  image_ = call_.own(image);
}

PixelFormat Loader::format() const {
  const int channels = image_->Bands - (isCmyk() ? 1 : 0);
  if (channels < 1 || channels > 4) failUnsupported("an image of ", image_->Bands, " channels");
  if (image_->Coding == VIPS_CODING_NONE) {
    if (image_->BandFmt == VIPS_FORMAT_UCHAR) return {layoutOfChannels(channels), ComponentType::UInt8Norm};
    if (image_->BandFmt == VIPS_FORMAT_USHORT) return {layoutOfChannels(channels), ComponentType::UInt16Norm};
  }
  failUnsupported("this combination of compression and sample type");
}

int Loader::number(const char* field, int fallback) const {
  int value = fallback;
  if (api().vips_image_get_typeof(image_.get(), field)) api().vips_image_get_int(image_.get(), field, &value);
  return value;
}

Declared Loader::declared() const {
  if (!api().vips_image_get_typeof(image_.get(), VIPS_META_ICC_NAME)) return {};
  const void* icc = nullptr;
  size_t bytes = 0;
  if (api().vips_image_get_blob(image_.get(), VIPS_META_ICC_NAME, &icc, &bytes) != 0) return {};
  return color::declareIcc({static_cast<const uint8_t*>(icc), bytes},
                           isCmyk() ? color::Samples::Inks : color::Samples::AsStored);
}

int Loader::significantBits() const {
  const int bits = image_->BandFmt == VIPS_FORMAT_USHORT ? number("bits-per-sample", 16) : 16;
  return bits > 8 && bits < 16 ? bits : 16;
}

Image Loader::read(Context& context, PixelFormat wanted) const {
  Image image = context.newImage(size(), wanted);
  const PixelFormat decoded = format();
  const PixelConverter convert(decoded, wanted);
  const auto width = static_cast<size_t>(image.width());
  const Buffer rgb(isCmyk() ? width * decoded.pixelBytes() : 0);
  const int bits = wanted.type == decoded.type ? significantBits() : 16;

  const Ref<VipsRegion> region = call_.own(api().vips_region_new(image_.get()));
  for (int top = 0; top < image.height(); top += kStripRows) {
    context.checkpoint();
    context.reportProgress(static_cast<double>(top) / image.height());
    const VipsRect strip{0, top, image.width(), std::min(kStripRows, image.height() - top)};
    if (api().vips_region_prepare(region.get(), &strip) != 0) call_.fail();
    for (int y = top; y < top + strip.height; ++y) {
      const uint8_t* row = region->data + static_cast<size_t>(y - region->valid.top) * region->bpl;
      if (isCmyk()) {
        cmykToRgb(row, rgb.data(), width, decoded);
        row = rgb.data();
      }
      convert(row, image.row(y), width);
      if (bits < 16)
        stretchToFullRange(reinterpret_cast<uint16_t*>(image.row(y)), image.rowBytes() / 2, bits);
    }
  }
  return image;
}

}  // namespace texelkit::vips
