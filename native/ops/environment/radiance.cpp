#include "ops/environment/radiance.h"

#include <algorithm>
#include <cfloat>
#include <cstring>
#include <mutex>

#include "ops/environment/kernels.h"
#include "simd/srgb.h"

namespace texelkit {
namespace {

constexpr PixelFormat kLight{Layout::RGBA, ComponentType::Float64};

LightRange rangeOfPixels(const PixelConverter& toDoubles, const Image& image, size_t begin, size_t end) {
  constexpr size_t kChunk = 256;
  alignas(64) double light[kChunk * kLightChannels];
  LightRange range;
  for (size_t at = begin; at < end; at += kChunk) {
    const size_t count = std::min(kChunk, end - at);
    toDoubles(image.data() + at * image.format.pixelBytes(), reinterpret_cast<uint8_t*>(light), count);
    environmentKernels().widenRange(light, count, range);
  }
  return range;
}

}  // namespace

Radiance::Radiance(std::span<const Image> pages, bool srgb)
    : pages_(pages.begin(), pages.end()),
      toDoubles_(pages[0].format, kLight),
      srgb_(srgb),
      largest_(FLT_MAX) {}

Radiance Radiance::scanned(Context& context, std::span<const Image> pages, bool srgb) {
  Radiance radiance(pages, srgb);
  if (const TypeInfo& type = info(pages[0].format.type); !type.isFloat) {
    radiance.largest_ = static_cast<double>(type.maxCode()) / type.unit();
    return radiance;
  }
  const Context::Stage unreported(context, 0, 0);
  std::mutex mutex;
  double largest = 0;
  for (const Image& page : pages) {
    context.parallelRanges(page.size.pixels(), kLight.pixelBytes(), [&](size_t begin, size_t end) {
      const LightRange range = rangeOfPixels(radiance.toDoubles_, page, begin, end);
      const std::lock_guard lock(mutex);
      largest = std::max(largest, range.largestColor);
      radiance.hadNonFinite_ |= range.hasNonFinite;
    });
  }
  radiance.largest_ = std::min(radiance.largest_, largest);
  return radiance;
}

double Radiance::ceiling() const {
  return srgb_ ? std::clamp<double>(largest_ * largest_ * largest_, 1, FLT_MAX) : largest_;
}

PixelFormat Radiance::resultFormat() const {
  const bool halves = first().format.type == ComponentType::Float16;
  return {hasAlpha() ? Layout::RGBA : Layout::RGB, halves ? ComponentType::Float16 : ComponentType::Float32};
}

Radiance Radiance::splitTo(int size) const {
  const int parts = divideRoundingUp(size, this->size());
  Radiance split = *this;
  if (parts == 1) return split;
  split.pages_ = scratchFaces(parts * this->size(), first().format);
  for (int face = 0; face < kCubeFaces; ++face) {
    for (int y = 0; y < split.size(); ++y) {
      for (int x = 0; x < split.size(); ++x) {
        std::memcpy(split.pages_[face].at(x, y), pages_[face].at(x / parts, y / parts),
                    first().format.pixelBytes());
      }
    }
  }
  return split;
}

void Radiance::load(int page, int x, int y, int count, double* to) const {
  const size_t values = static_cast<size_t>(count) * kLightChannels;
  toDoubles_(pages_[page].at(x, y), reinterpret_cast<uint8_t*>(to), count);
  environmentKernels().clampLight(to, count, largest_);
  if (!srgb_) return;
  srgbKernels().doubles.decode({kLightChannels, 3, 1, false}, to, values);
  if (largest_ > 1) environmentKernels().clampLight(to, count, FLT_MAX);
}

LightWriter::LightWriter(std::span<const Image> pages)
    : pages_(pages), fromDoubles_(kLight, pages[0].format) {}

void LightWriter::operator()(int page, int x, int y, int count, const double* light) const {
  fromDoubles_(reinterpret_cast<const uint8_t*>(light), pages_[page].at(x, y), count);
}

int reserveCube(Context& context, int64_t size, PixelFormat format, int levels) {
  const Extent extent{Shape::Cube, context.checkSize(size, size), kCubeFaces, levels};
  context.reserve(extent.pixels() * format.pixelBytes());
  return extent.size.width;
}

std::vector<Image> newFaces(Context& context, int size, PixelFormat format) {
  std::vector<Image> faces(kCubeFaces);
  for (Image& face : faces) face = context.newImage({size, size}, format);
  return faces;
}

std::vector<Image> scratchFaces(int size, PixelFormat format) {
  std::vector<Image> faces(kCubeFaces, Image{{size, size}, format});
  for (Image& face : faces) face.pixels = std::make_shared<Buffer>(face.byteLength());
  return faces;
}

}  // namespace texelkit
