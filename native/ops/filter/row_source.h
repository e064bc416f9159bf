#pragma once

#include <vector>

#include "core/edge_filter.h"
#include "core/image.h"
#include "core/prefetch.h"

namespace texelkit {

// Rows of pixels that continue without end in every direction, by an edge filter. Filters read through this,
// so that their inner loops know nothing of edges or formats. Several threads may read at once.
class RowSource {
 public:
  virtual ~RowSource() = default;

  Size size() const { return size_; }
  size_t pixelBytes() const { return outside_.size(); }
  EdgeFilter edge() const { return edge_; }
  // What EdgeFilter::Clamp sees beyond the image.
  const uint8_t* outside() const { return outside_.data(); }

  // Writes `count` pixels from (x, y) on, and perhaps up to a vector more.
  void copy(int64_t x, int64_t y, int count, void* to) const {
    if (!contains(x, y, count)) return copyAcrossEdge(x, y, count, static_cast<uint8_t*>(to));
    load(static_cast<int>(x), static_cast<int>(y), count, static_cast<uint8_t*>(to));
  }

  // The same pixels, where they are stored if that is possible, else in `scratch`.
  template <class T>
  const T* view(int64_t x, int64_t y, int count, T* scratch) const {
    if (storedAsIs_ && contains(x, y, count))
      return reinterpret_cast<const T*>(storedAt(static_cast<int>(x), static_cast<int>(y)));
    copy(x, y, count, scratch);
    return scratch;
  }

  // Says that these pixels are needed soon.
  void prefetch(int64_t x, int64_t y, int count) const {
    if (!contains(x, y, count)) return prefetchAcrossEdge(x, y, count);
    texelkit::prefetch(storedAt(static_cast<int>(x), static_cast<int>(y)), count * storedBytes_);
  }

  // For a kernel that works on `channels` values to a pixel. Empty unless the area is inside the image.
  UpcomingRows upcoming(Rect area, int channels) const {
    if (area.empty() || frameOf(size_).clip(area) != area) return {};
    return {storedAt(area.x, area.y), size_.width * storedBytes_, area.height, 8 * storedBytes_ / channels};
  }

 protected:
  // Pixels that are made from an image's by load(), unless they are the same.
  RowSource(const Image& image, EdgeFilter edge, Bytes outside, bool storedAsIs = false)
      : RowSource(image.size, edge, outside, image.data(), image.format.pixelBytes(), storedAsIs) {}
  RowSource(Size size, EdgeFilter edge, Bytes outside, const uint8_t* stored, size_t storedBytes,
            bool storedAsIs)
      : size_(size),
        edge_(edge),
        outside_(outside.begin(), outside.end()),
        stored_(stored),
        storedBytes_(storedBytes),
        storedAsIs_(storedAsIs) {}

  // Like copy, inside the image.
  virtual void load(int x, int y, int count, uint8_t* to) const;

 private:
  bool contains(int64_t x, int64_t y, int count) const {
    return x >= 0 && y >= 0 && x + count <= size_.width && y < size_.height;
  }
  void copyAcrossEdge(int64_t x, int64_t y, int count, uint8_t* to) const;
  void prefetchAcrossEdge(int64_t x, int64_t y, int count) const;

  const uint8_t* storedAt(int x, int y) const {
    return stored_ + (static_cast<size_t>(y) * static_cast<size_t>(size_.width) + static_cast<size_t>(x)) *
                         storedBytes_;
  }

  Size size_;
  EdgeFilter edge_;
  std::vector<uint8_t> outside_;
  const uint8_t* stored_;
  size_t storedBytes_;
  bool storedAsIs_;
};

// Pixels as they are stored. They must outlive the source.
class StoredSource final : public RowSource {
 public:
  StoredSource(const Image& image, EdgeFilter edge);
  StoredSource(Size size, EdgeFilter edge, Bytes outside, const Buffer& pixels)
      : RowSource(size, edge, outside, pixels.data(), outside.size(), true) {}
};

// Says that these pixels, as far as they exist, are needed soon.
inline void prefetchPixels(const Image& image, int x, int y, int count) {
  if (y < 0 || y >= image.height() || x >= image.width()) return;
  prefetch(image.at(x, y), std::min(count, image.width() - x) * image.format.pixelBytes());
}

// Takes a filter's rows of working values. Several threads may write at once, to different pixels.
template <class W>
class RowSink {
 public:
  virtual ~RowSink() = default;
  // May overwrite `values`, and Buffer's slack after them.
  virtual void store(int x, int y, int count, W* values) const = 0;
  // Says that these pixels are stored soon.
  virtual void prefetch(int /*x*/, int /*y*/, int /*count*/) const {}
};

// A row length with Buffer's slack after it, which also keeps rows from sharing cache sets.
template <class T>
constexpr size_t paddedStride(size_t count) {
  return (roundUp<size_t>(count * sizeof(T) + Buffer::kSlack, 128) + 64) / sizeof(T);
}

}  // namespace texelkit
