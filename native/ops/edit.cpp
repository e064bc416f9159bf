#include "ops/edit.h"

#include "core/pixel_copy.h"

namespace texelkit {
namespace {

void copyPixels(Context& context, const Image& from, const Image& to) {
  const Context::Stage unreported(context, 0, 0);
  context.copyBytes(from.pixels->bytes(), to.data());
}

}  // namespace

Image newCopy(Context& context, const Image& image) {
  Image copy = context.newImage(image.size, image.format);
  copyPixels(context, image, copy);
  return copy;
}

Image newImageAroundRegion(Context& context, const Image& image) {
  return image.region() == image.frame() ? context.newImage(image.size, image.format)
                                         : newCopy(context, image);
}

Image beginEdit(Context& context, const Image& image, Rect area) {
  Image result = context.imageToOverwrite(image);
  if (result.pixels != image.pixels && area != image.frame()) copyPixels(context, image, result);
  return result;
}

Image editRuns(Context& context, const Image& image, Rect area,
               FunctionRef<void(const uint8_t*, uint8_t*, size_t)> edit) {
  if (area.empty()) return image;
  Image result = beginEdit(context, image, area);
  const size_t pixelBytes = image.format.pixelBytes();
  if (area.width == image.width()) {
    context.parallelRanges(area.size().pixels(), pixelBytes, [&](size_t begin, size_t end) {
      edit(image.row(area.y) + begin * pixelBytes, result.row(area.y) + begin * pixelBytes, end - begin);
    });
  } else {
    context.parallelRows(area.height, area.width * pixelBytes, [&](int begin, int end) {
      for (int y = area.y + begin; y < area.y + end; ++y)
        edit(image.at(area.x, y), result.at(area.x, y), area.width);
    });
  }
  return result;
}

void restoreUnchanged(ComponentType type, const uint8_t* before, uint8_t* after, size_t count) {
  constexpr size_t kBytes = sizeof(uint64_t);
  double oldValues[4 * kPlanePixels];
  double newValues[4 * kPlanePixels];
  loadRow(type, before, oldValues, count);
  loadRow(type, after, newValues, count);
  for (size_t i = 0; i < count; ++i) {
    if (oldValues[i] == newValues[i]) std::memcpy(after + i * kBytes, before + i * kBytes, kBytes);
  }
}

void copyChannel(PixelFormat format, int channel, const uint8_t* from, uint8_t* to, size_t pixels) {
  const size_t stride = format.pixelBytes();
  withPixelBytes(format.componentBytes(), [=](auto bytes) {
    for (size_t at = channel * bytes; at < pixels * stride; at += stride)
      std::memcpy(to + at, from + at, bytes);
  });
}

}  // namespace texelkit
