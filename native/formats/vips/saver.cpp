#include "formats/vips/saver.h"

#include "formats/color/icc.h"

namespace texelkit::vips {
namespace {

void onRowsTaken(VipsImage* image, VipsProgress* progress, Context* context) noexcept {
  if (context->aborted()) {
    api().vips_image_set_kill(image, TRUE);
    api().vips_image_set_kill(progress->im, TRUE);
  }
  context->reportProgress(progress->percent / 100.0);
}

}  // namespace

Ref<VipsImage> wrap(const Call& call, const Image& image) {
  const bool deep = image.format.type == ComponentType::UInt16Norm;
  const int bands = image.format.channels();
  auto wrapped = call.own(api().vips_image_new_from_memory(image.data(), image.byteLength(), image.width(),
                                                           image.height(), bands,
                                                           deep ? VIPS_FORMAT_USHORT : VIPS_FORMAT_UCHAR));
  // What the saver expects, so that it converts nothing.
  if (bands < 3) {
    wrapped->Type = deep ? VIPS_INTERPRETATION_GREY16 : VIPS_INTERPRETATION_B_W;
  } else {
    wrapped->Type = deep ? VIPS_INTERPRETATION_RGB16 : VIPS_INTERPRETATION_sRGB;
  }
  // The pixels are ready, so more workers would have nothing to do but to take up memory.
  api().vips_image_set_int(wrapped.get(), VIPS_META_CONCURRENCY, 1);
  return wrapped;
}

void Saver::requireFit(Size size) const {
  if (std::max(size.width, size.height) > maxSide) {
    fail(ErrorCode::EncodeFailed, "expected at most ", maxSide, " pixels a side in this format, but got ",
         size);
  }
}

void save(Context& context, const Image& image, const Saver& saver, Options options, Output& output) {
  saver.requireFit(image.size);
  const Call call(ErrorCode::EncodeFailed, "the encoder failed");
  const Image pixels = [&] {
    const Context::Stage stage(context, 0, 0.05);
    return convertForExport(context, image, saver.format);
  }();
  const Context::Stage stage(context, 0.05, saver.readingShare);
  context.reportProgress(0);
  const Ref<VipsImage> input = wrap(call, pixels);
  api().vips_image_set_progress(input.get(), TRUE);
  api().g_signal_connect_data(input.get(), "eval", reinterpret_cast<GCallback>(onRowsTaken), &context,
                              nullptr, GConnectFlags{});
  if (saver.colorSpace) {
    const ByteWriter icc = color::writeIcc(*saver.colorSpace, saver.format.channels() < 3);
    api().vips_image_set_blob_copy(input.get(), VIPS_META_ICC_NAME, icc.bytes().data(), icc.size());
  }
  options.push_back({"keep", saver.colorSpace ? VIPS_FOREIGN_KEEP_ICC : VIPS_FOREIGN_KEEP_NONE});

  Call::Operation operation;
  try {
    operation = call.run(saver.operation, "in", input.get(), options);
  } catch (const Error&) {
    context.checkpoint();
    throw;
  }
  context.checkpoint();
  VipsArea* buffer = nullptr;
  api().g_object_get(operation.get(), "buffer", &buffer, nullptr);
  if (!buffer) call.fail();
  const std::unique_ptr<VipsArea, decltype(api().vips_area_unref)> owner(buffer, api().vips_area_unref);
  output.write({static_cast<const uint8_t*>(buffer->data), buffer->length});
}

int subsampleMode(const EncodeOptions& options) {
  if (!options.chromaSubsampling) return VIPS_FOREIGN_SUBSAMPLE_AUTO;
  return *options.chromaSubsampling == "4:4:4" ? VIPS_FOREIGN_SUBSAMPLE_OFF : VIPS_FOREIGN_SUBSAMPLE_ON;
}

}  // namespace texelkit::vips
