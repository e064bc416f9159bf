// Where the pixels of a part and level lie in the file.
#pragma once

#include "formats/exr/header.h"

namespace texelkit::exr {

// Level n of a rip-map is the one that is halved n times both ways.
int levelCount(const Part& part);
Size levelSize(const Part& part, int level);

struct Chunk {
  Rect area;  // from the corner of the data window
  Bytes packed;
};

// Every chunk is checked: it lies in the file, is the one that it should be, and can hold its pixels.
std::vector<Chunk> findChunks(Context& context, Bytes file, const Headers& headers, size_t part, int level);

// The layout of a chunk's unpacked data: line by line, and in each line channel by channel.
class Block {
 public:
  struct Plane {
    const Channel* channel;
    size_t width;  // in samples
    size_t height;
    std::vector<uint32_t> rows;  // their offsets in the data

    size_t sampleBytes() const { return bytesOf(channel->type); }
    size_t rowBytes() const { return width * sampleBytes(); }
    size_t bytes() const { return rowBytes() * height; }
  };

  explicit Block(const Part& part);
  void moveTo(Rect area);

  const std::vector<Plane>& planes() const { return planes_; }
  size_t bytes() const { return bytes_; }

  // Calls `visit(plane, offset)` for each row, in the order of the data.
  template <class Visit>
  void forEachRow(const Visit& visit) const {
    size_t offset = 0;
    for (int y = area_.y; y < area_.bottom(); ++y) {
      for (const Plane& plane : planes_) {
        if (y % plane.channel->ySampling != 0) continue;
        visit(plane, offset);
        offset += plane.rowBytes();
      }
    }
  }

 private:
  Rect area_;
  std::vector<Plane> planes_;
  size_t bytes_ = 0;
};

}  // namespace texelkit::exr
