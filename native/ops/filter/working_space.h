#pragma once

#include <optional>
#include <vector>

#include "ops/filter/row_source.h"
#include "ops/mixing.h"
#include "simd/pixel_converter.h"
#include "simd/srgb.h"

namespace texelkit {

// Whether floats are precise enough to filter an image. Long sums need doubles in any case.
bool floatsSuffice(PixelFormat format, const Mixing& mixing);

// Whether a filter mixes the stored values as they are.
bool mixesPlainly(PixelFormat format, const Mixing& mixing);

// The same, and they are unsigned bytes, for which there are faster kernels.
inline bool mixesBytes(PixelFormat format, const Mixing& mixing) {
  return info(format.type).storage == Storage::U8 && mixesPlainly(format, mixing);
}

// The form in which filters mix an image's pixels: codes as W, in linear light for `srgb`. With `weighted`,
// each pixel is there twice, with and without its weight, for the places where the weights add up to nothing.
template <class W>
class WorkingSpace {
 public:
  WorkingSpace(const Image& image, const Mixing& mixing);

  PixelFormat format() const { return format_; }
  int channels() const { return format_.channels() * (weighted_ ? 2 : 1); }
  // Whether stored pixels are working pixels already.
  bool isStoredForm() const;

  // All three may write up to a vector beyond their working values.
  void load(const uint8_t* pixels, size_t count, W* to) const;
  // From working values to plain codes, in place.
  void resolve(W* values, size_t count) const;
  // Stores plain codes.
  void store(const W* values, size_t count, uint8_t* pixels) const;

  // What EdgeFilter::Clamp sees, as the bytes of a working pixel.
  std::vector<uint8_t> outside() const;

 private:
  void findConstantChannels(const Image& image);

  PixelFormat format_;
  bool weighted_;
  std::optional<SrgbRow> srgb_;
  // A double cannot hold a 64-bit code, yet a channel that is constant must stay so.
  std::vector<int> constantChannels_;
  PixelBytes firstPixel_{};
};

// An image's pixels in a working space. Both must outlive the source.
template <class W>
class WorkingSource final : public RowSource {
 public:
  WorkingSource(const Image& image, const WorkingSpace<W>& space, EdgeFilter edge)
      : RowSource(image, edge, space.outside(), space.isStoredForm()), image_(image), space_(space) {}

 private:
  void load(int x, int y, int count, uint8_t* to) const override {
    space_.load(image_.at(x, y), count, reinterpret_cast<W*>(to));
  }

  const Image& image_;
  const WorkingSpace<W>& space_;
};

// Stores working values in an image, and drops those outside `window`.
template <class W>
class ImageSink final : public RowSink<W> {
 public:
  ImageSink(const Image& image, const WorkingSpace<W>& space, Rect window)
      : image_(image), space_(space), window_(window) {}

  void store(int x, int y, int count, W* values) const override {
    const Rect part = window_.clip(x, y, count, 1);
    if (part.empty()) return;
    values += static_cast<size_t>(part.x - x) * space_.channels();
    space_.resolve(values, part.width);
    space_.store(values, part.width, image_.at(part.x, y));
  }

  void prefetch(int x, int y, int count) const override { prefetchPixels(image_, x, y, count); }

 private:
  const Image& image_;
  const WorkingSpace<W>& space_;
  Rect window_;
};

}  // namespace texelkit
