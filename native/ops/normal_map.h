#pragma once

#include "core/context.h"
#include "core/edge_filter.h"
#include "simd/planes.h"

namespace texelkit {

// Where and how a format holds unit vectors.
class NormalFormat {
 public:
  // Throws if the format cannot hold them.
  explicit NormalFormat(PixelFormat format);

  const NormalEncoding& encoding() const { return encoding_; }
  // Without it, Z goes into the plane after X and Y.
  bool storesZ() const { return storesZ_; }

  template <class W>
  void rebuildZ(Planes<W>& planes, size_t pixels) const {
    kernelsFor<W>(planeKernels()).rebuildZ(encoding_, planes[x_], planes[y_], planes[z_], pixels);
  }
  template <class W>
  void normalize(Planes<W>& planes, size_t pixels, bool flipGreen) const {
    kernelsFor<W>(planeKernels())
        .normalize(encoding_, encoding_, planes[x_], planes[y_], planes[z_], pixels, flipGreen);
  }

 private:
  int x_;
  int y_;
  int z_;
  bool storesZ_;
  NormalEncoding encoding_;
};

// `height` is that of the value 1, as a share of the longer side.
Image heightToNormals(Context& context, const Image& image, double height, EdgeFilter edge, bool greenDown);

Image normalizeNormals(Context& context, const Image& image, bool flipGreen);

}  // namespace texelkit
