#pragma once

#include <span>
#include <vector>

#include "core/context.h"
#include "ops/environment/cube.h"
#include "simd/pixel_converter.h"

namespace texelkit {

// Light is worked on as RGBA doubles.
constexpr int kLightChannels = 4;

// Images of one size and format, read as linear light: a panorama, or the faces of a cube. Negative values
// and NaN read as 0.
class Radiance final : public CubeRows {
 public:
  // Infinity reads as the largest float.
  Radiance(std::span<const Image> pages, bool srgb);
  // Infinity reads as the largest finite value of all pages.
  static Radiance scanned(Context& context, std::span<const Image> pages, bool srgb);

  // Whether a scan found NaN or infinity.
  bool hadNonFinite() const { return hadNonFinite_; }
  // No colour is brighter.
  double ceiling() const;
  const Image& first() const { return pages_[0]; }
  bool hasAlpha() const { return first().format.hasAlpha(); }
  // What light that is computed from this is stored as.
  PixelFormat resultFormat() const;
  // The same cube with each texel split into equal ones, so that a face has at least `size` a side.
  Radiance splitTo(int size) const;

  int size() const override { return first().width(); }
  int channels() const override { return kLightChannels; }
  void load(int page, int x, int y, int count, double* to) const override;

 private:
  std::vector<Image> pages_;
  PixelConverter toDoubles_;
  bool srgb_;
  double largest_;
  bool hadNonFinite_ = false;
};

// Stores light in images of one format. Several threads may write at once, to different pixels.
class LightWriter {
 public:
  explicit LightWriter(std::span<const Image> pages);
  void operator()(int page, int x, int y, int count, const double* light) const;

 private:
  std::span<const Image> pages_;
  PixelConverter fromDoubles_;
};

// Checks the size against the limits, and reserves the bytes of a cube with so many levels.
int reserveCube(Context& context, int64_t size, PixelFormat format, int levels = 1);
std::vector<Image> newFaces(Context& context, int size, PixelFormat format);
// Faces that are no result, and so do not count against the session's limits.
std::vector<Image> scratchFaces(int size, PixelFormat format);

}  // namespace texelkit
