#include "ops/usage.h"

#include <algorithm>

#include "core/exact.h"
#include "ops/edit.h"
#include "simd/pixel_converter.h"

namespace texelkit {

UnusedPixels::UnusedPixels(const Image& image, const std::optional<Color>& color)
    : image_(image), unused_(encodeColor(image.format, color.value_or(Color{}))) {
  for (int c = 0; c < image.format.channels(); ++c) selected_[c] = color || c == image.format.alphaIndex();
}

UnusedPixels UnusedPixels::inMask(const Image& mask, Size size) {
  if (mask.size != size) {
    fail(ErrorCode::InvalidArgument, "expected validityMask to be ", size, " like the image, but got ",
         mask.size);
  }
  UnusedPixels black(mask, Color{});
  if (mask.format.hasAlpha() && mask.format.channels() > 1) black.selected_[mask.format.alphaIndex()] = false;
  return black;
}

void UnusedPixels::find(size_t first, size_t count, uint8_t* flags) const {
  const uint8_t* pixels = image_.data() + first * image_.format.pixelBytes();
  const TypeInfo& type = info(image_.format.type);
  if (std::ranges::count(selected_, true) == 0) {
    std::fill_n(flags, count, 0);
  } else if (type.isInteger64()) {
    findExactly(pixels, count, flags);
  } else if (type.fitsFloat()) {
    findAs<float>(pixels, count, flags);
  } else {
    findAs<double>(pixels, count, flags);
  }
}

// By value, not by bits: -0 equals 0.
template <class W>
void UnusedPixels::findAs(const uint8_t* pixels, size_t count, uint8_t* flags) const {
  const PixelFormat format = image_.format;
  W unused[4];
  loadRow(format.type, unused_.data(), unused, format.channels());
  Planes<W> planes;
  for (size_t done = 0; done < count; done += kPlanePixels) {
    const size_t length = std::min(kPlanePixels, count - done);
    loadPlanes(format, pixels + done * format.pixelBytes(), length, planes);
    uint8_t equal[kPlanePixels];
    std::ranges::fill(equal, 0xff);
    for (int c = 0; c < format.channels(); ++c) {
      if (selected_[c]) kernelsFor<W>(planeKernels()).keepEqual(planes[c], unused[c], equal, length);
    }
    std::copy_n(equal, length, flags + done);
  }
}

void UnusedPixels::findExactly(const uint8_t* pixels, size_t count, uint8_t* flags) const {
  const TypeInfo& type = info(image_.format.type);
  for (size_t i = 0; i < count; ++i, pixels += image_.format.pixelBytes()) {
    flags[i] = 0xff;
    for (size_t c = 0; c < selected_.size(); ++c) {
      if (selected_[c] && readCode(type, pixels + 8 * c) != readCode(type, &unused_[8 * c])) flags[i] = 0;
    }
  }
}

}  // namespace texelkit
