// Groups of arguments that several operations take.
#pragma once

#include "operation.h"
#include "ops/mipmaps.h"
#include "ops/mixing.h"

namespace texelkit {

// A size that may be beyond every limit.
struct RequestedSize {
  explicit RequestedSize(const Params& params)
      : width(params.get<int64_t>("width")), height(params.get<int64_t>("height")) {}

  Size checked(const Context& context) const { return context.checkSize(width, height); }

  int64_t width;
  int64_t height;
};

// A rectangle that may lie anywhere. A side of -1 reaches the image's edge.
struct RequestedRect {
  explicit RequestedRect(const Params& params)
      : x(params.get<int64_t>("x")),
        y(params.get<int64_t>("y")),
        w(params.get<int64_t>("w")),
        h(params.get<int64_t>("h")) {}

  Rect clippedTo(const Image& image) const {
    return image.frame().clip(x, y, w == -1 ? image.width() - x : w, h == -1 ? image.height() - y : h);
  }

  [[noreturn]] void reject(const char* relation, const Image& image) const {
    fail(ErrorCode::InvalidArgument, "expected a rectangle that ", relation, " the ", image.size,
         " image, but got x ", x, ", y ", y, ", w ", w, ", h ", h);
  }

  int64_t x;
  int64_t y;
  int64_t w;
  int64_t h;
};

inline Mixing readMixing(const Params& params) {
  return {params.get<EdgeFilter>("edgeFilter"), params.get<bool>("weighted"), params.get<bool>("srgb")};
}

inline MipmapOptions readMipmapOptions(const Params& params) {
  return {params.get<ResizeFilter>("filter"), readMixing(params), params.get<bool>("normalMap"),
          params.find<double>("alphaCutoff")};
}

// A validity mask comes after the image.
inline const Image* maskOf(Inputs in) { return in.size() > 1 ? &in[1] : nullptr; }

// An edit without arguments.
template <Image (*edit)(Context&, const Image&)>
Task plainEdit(const Params&) {
  return edits([](Context& context, Inputs in) { return edit(context, in[0]); });
}

}  // namespace texelkit
