#include <cstring>

#include "formats/vips/formats.h"
#include "formats/vips/library.h"
#include "formats/vips/saver.h"

namespace texelkit {
namespace {

Scratch<uint16_t> transform(Context& context, const Image& image, Bytes icc) {
  using vips::api;
  const vips::Call call(ErrorCode::DecodeFailed, "the profile cannot be applied");
  const auto input = vips::wrap(call, image);
  // libvips would take sRGB in place of a profile that it cannot open.
  if (!api().vips_icc_is_compatible_profile(input.get(), icc.data(), icc.size())) call.fail();
  api().vips_image_set_blob_copy(input.get(), VIPS_META_ICC_NAME, icc.data(), icc.size());
  const auto operation = call.run(
      "icc_transform", "in", input.get(),
      {{"output_profile", 0, "srgb"}, {"embedded", true}, {"intent", VIPS_INTENT_RELATIVE}, {"depth", 16}});
  VipsImage* out = nullptr;
  api().g_object_get(operation.get(), "out", &out, nullptr);
  const auto output = call.own(out);
  if (out->Bands != 3 || out->BandFmt != VIPS_FORMAT_USHORT) call.fail();

  Scratch<uint16_t> rgb(3 * image.size.pixels());
  const size_t rowValues = size_t{3} * image.width();
  const auto region = call.own(api().vips_region_new(out));
  for (int y = 0; y < image.height(); ++y) {
    context.checkpoint();
    context.reportProgress(static_cast<double>(y) / image.height());
    const VipsRect row{0, y, image.width(), 1};
    if (api().vips_region_prepare(region.get(), &row) != 0) call.fail();
    std::memcpy(&rgb[y * rowValues], region->data, rowValues * sizeof(uint16_t));
  }
  return rgb;
}

}  // namespace

std::optional<Scratch<uint16_t>> applyIccWithVips(Context& context, const Image& image, PixelFormat deep,
                                                  Bytes icc) {
  if (!vipsAvailable()) return std::nullopt;
  const Image pixels = [&] {
    const Context::Stage stage(context, 0, 0.05);
    return convertForExport(context, image, deep);
  }();
  try {
    return transform(context, pixels, icc);
  } catch (const Error& error) {
    if (error.code != ErrorCode::DecodeFailed) throw;
    return std::nullopt;
  }
}

}  // namespace texelkit
