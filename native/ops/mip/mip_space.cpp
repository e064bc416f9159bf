#include "ops/mip/mip_space.h"

#include <algorithm>

#include "ops/edit.h"
#include "ops/filter/resize_weights.h"

namespace texelkit {
namespace {

// Room for the widest unmasked pixels, and the kernels' slack.
constexpr size_t kChunkValues = 8 * kPlanePixels + 32;

}  // namespace

template <class W>
MipSpace<W>::MipSpace(const Image& image, const Image* mask, const MipmapOptions& options)
    : image_(image),
      space_(image, options.mixing),
      // Where positive and negative weights nearly cancel, their quotient is noise.
      leastValidity_(hasNegativeLobes(options.filter) ? W{1} / 16 : 0) {
  if (options.normalMap) normals_.emplace(image.format);
  if (mask) unused_.emplace(UnusedPixels::inMask(*mask, image.size));
}

template <class W>
std::vector<uint8_t> MipSpace<W>::outside() const {
  W values[kChunkValues] = {};
  const uint8_t unused = 0;
  loadChunk(encodeColor(image_.format, kOutsideColor).data(), &unused, 1, values);
  return {reinterpret_cast<uint8_t*>(values), reinterpret_cast<uint8_t*>(values + channels())};
}

template <class W>
void MipSpace<W>::load(int x, int y, size_t count, W* to) const {
  if (!rebuildsZ() && !unused_) return space_.load(image_.at(x, y), count, to);
  const size_t first = static_cast<size_t>(y) * image_.width() + x;
  for (size_t done = 0; done < count; done += kPlanePixels) {
    const size_t pixels = std::min(kPlanePixels, count - done);
    uint8_t unused[kPlanePixels];
    if (unused_) unused_->find(first + done, pixels, unused);
    loadChunk(image_.at(x, y) + done * image_.format.pixelBytes(), unused, pixels, to + done * channels());
  }
}

template <class W>
void MipSpace<W>::loadChunk(const uint8_t* pixels, const uint8_t* unused, size_t count, W* to) const {
  alignas(64) W values[kChunkValues];
  if (rebuildsZ()) {
    Planes<W> planes;
    loadPlanes(image_.format, pixels, count, planes);
    normals_->rebuildZ(planes, count);
    kernelsFor<W>(planeKernels()).merge(planes, 3, count, values);
  } else {
    space_.load(pixels, count, values);
  }
  const size_t n = unmaskedChannels();
  if (!unused_) return static_cast<void>(std::copy_n(values, count * n, to));
  for (size_t i = 0; i < count; ++i, to += 2 * n + 1) {
    for (size_t c = 0; c < n; ++c) {
      to[c] = unused[i] ? 0 : values[i * n + c];
      to[n + c] = values[i * n + c];
    }
    to[2 * n] = unused[i] ? 0 : 1;
  }
}

template <class W>
void MipSpace<W>::store(W* values, size_t count, uint8_t* pixels) const {
  if (!extendsSpace()) {
    space_.resolve(values, count);
    return space_.store(values, count, pixels);
  }
  for (size_t done = 0; done < count; done += kPlanePixels) {
    storeChunk(values + done * channels(), std::min(kPlanePixels, count - done),
               pixels + done * image_.format.pixelBytes());
  }
}

template <class W>
void MipSpace<W>::storeChunk(const W* masked, size_t count, uint8_t* pixels) const {
  alignas(64) W values[kChunkValues];
  const size_t n = unmaskedChannels();
  if (!unused_) std::copy_n(masked, count * n, values);
  for (size_t i = 0; unused_ && i < count; ++i, masked += 2 * n + 1) {
    const W validity = masked[2 * n];
    for (size_t c = 0; c < n; ++c)
      values[i * n + c] = validity > leastValidity_ ? masked[c] / validity : masked[n + c];
  }
  space_.resolve(values, count);
  if (normals_) {
    const auto& kernels = kernelsFor<W>(planeKernels());
    Planes<W> planes;
    kernels.split(values, std::max(3, image_.format.channels()), count, planes);
    normals_->normalize(planes, count, /*flipGreen=*/false);
    kernels.merge(planes, image_.format.channels(), count, values);
  }
  space_.store(values, count, pixels);
}

template class MipSpace<float>;
template class MipSpace<double>;

}  // namespace texelkit
