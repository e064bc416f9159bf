#pragma once

#include <cstring>

#include <hwy/cache_control.h>

#include "core/image.h"
#include "simd/stored.h"

namespace texelkit {

// One thread's way of filling a new image in short runs. An image too large for the caches is written past
// them, which spares a third of the memory traffic.
class PixelWriter {
 public:
  explicit PixelWriter(const Image& image)
      : pixels_(image.data()),
        pixelBytes_(image.format.pixelBytes()),
        streams_(image.byteLength() >= kStreamedFrom) {}
  PixelWriter(const PixelWriter&) = default;
  ~PixelWriter() {
    if (streams_) hwy::FlushStream();
  }

  // The most pixels that write() takes. They are whole cache lines.
  size_t chunkPixels() const { return kChunkBytes / pixelBytes_ / 64 * 64; }

  // `make(to)` produces the pixels.
  template <class Make>
  void write(size_t first, size_t pixels, const Make& make) const {
    if (!streams_) return make(pixels_ + first * pixelBytes_);
    alignas(64) uint8_t chunk[kChunkBytes];
    make(chunk);
    copy(first, pixels, chunk);
  }

  void copy(size_t first, size_t pixels, const uint8_t* from) const {
    if (streams_) return storedKernels().stream(from, pixels_ + first * pixelBytes_, pixels * pixelBytes_);
    std::memcpy(pixels_ + first * pixelBytes_, from, pixels * pixelBytes_);
  }

 private:
  static constexpr size_t kStreamedFrom = size_t{16} << 20;
  static constexpr size_t kChunkBytes = 4096;

  uint8_t* pixels_;
  size_t pixelBytes_;
  bool streams_;
};

}  // namespace texelkit
