// Edits in which each pixel depends only on itself. They work in place where they may.
#pragma once

#include "core/context.h"
#include "simd/planes.h"

namespace texelkit {

// An image with the same pixels, and no other owner.
Image newCopy(Context& context, const Image& image);

// A new image for a filter that fills the region. Around the region it has the image's pixels.
Image newImageAroundRegion(Context& context, const Image& image);

// The image to write an edit of `area` to: the image itself, or a new one that has its pixels around `area`.
Image beginEdit(Context& context, const Image& image, Rect area);

// Calls `edit(from, to, pixels)` for runs of pixels that make up `area`. `from` may be `to`, and `edit` must
// not fail.
Image editRuns(Context& context, const Image& image, Rect area,
               FunctionRef<void(const uint8_t*, uint8_t*, size_t)> edit);

// Up to kPlanePixels of stored pixels to planes of codes, and back.
template <class W>
void loadPlanes(PixelFormat format, const uint8_t* from, size_t pixels, Planes<W>& planes) {
  if (format.channels() == 1) return loadRow(format.type, from, planes[0], pixels);
  alignas(64) W interleaved[4 * kPlanePixels];
  loadRow(format.type, from, interleaved, pixels * format.channels());
  kernelsFor<W>(planeKernels()).split(interleaved, format.channels(), pixels, planes);
}

template <class W>
void storePlanes(PixelFormat format, Planes<W>& planes, size_t pixels, uint8_t* to) {
  if (format.channels() == 1) return storeRow(format.type, planes[0], to, pixels);
  alignas(64) W interleaved[4 * kPlanePixels];
  kernelsFor<W>(planeKernels()).merge(planes, format.channels(), pixels, interleaved);
  storeRow(format.type, interleaved, to, pixels * format.channels());
}

// Copies one channel between pixels of the same format.
void copyChannel(PixelFormat format, int channel, const uint8_t* from, uint8_t* to, size_t pixels);

// Gives 64-bit codes their low bits back where an edit in doubles has left their values alone.
void restoreUnchanged(ComponentType type, const uint8_t* before, uint8_t* after, size_t count);

// Calls `edit(planes, pixels)` over the image's region, with planes of floats where they round correctly and
// of doubles elsewhere. With `keepsAlpha`, alpha keeps its bits.
template <class Edit>
Image editPlanes(Context& context, const Image& image, bool keepsAlpha, const Edit& edit) {
  const PixelFormat format = image.format;
  const TypeInfo& type = info(format.type);
  // Unsigned codes come back from the planes as they went in.
  const bool restoresAlpha = keepsAlpha && format.hasAlpha() && type.isSigned;
  const auto editAs = [&]<class W>(W) {
    return editRuns(context, image, image.region(), [&](const uint8_t* from, uint8_t* to, size_t count) {
      Planes<W> planes;
      alignas(64) uint8_t before[kPlanePixels * kMaxPixelBytes];
      for (size_t done = 0; done < count; done += kPlanePixels) {
        const size_t pixels = std::min(kPlanePixels, count - done);
        const size_t at = done * format.pixelBytes();
        if (restoresAlpha || type.isInteger64()) std::copy_n(from + at, pixels * format.pixelBytes(), before);
        loadPlanes(format, from + at, pixels, planes);
        edit(planes, pixels);
        storePlanes(format, planes, pixels, to + at);
        if (type.isInteger64()) restoreUnchanged(format.type, before, to + at, pixels * format.channels());
        if (restoresAlpha) copyChannel(format, format.alphaIndex(), before, to + at, pixels);
      }
    });
  };
  return type.bytes == 1 || (type.isFloat && type.fitsFloat()) ? editAs(float{}) : editAs(double{});
}

}  // namespace texelkit
