// The blocks of all images that share the codebooks, under one numbering.
#pragma once

#include <cstring>
#include <vector>

#include "core/context.h"

namespace texelkit::etc1s {

struct Slice {
  Size blocks;
  size_t first;  // the number of its first block
  bool isAlpha;
  // Small mip levels take few bits, yet cover whole objects, so their errors count for more.
  uint32_t weight;
  // Alpha that is 0 or 255 throughout.
  bool isCutOut = false;
};

// Rows of one slice: a thread's task. They depend on the images' sizes alone.
struct Strip {
  size_t begin() const { return slice->first + static_cast<size_t>(top) * slice->blocks.width; }
  size_t end() const { return slice->first + static_cast<size_t>(bottom) * slice->blocks.width; }

  const Slice* slice;
  int top;
  int bottom;
};

// Three planes of 16 texels. Those of alpha are all the same one.
struct Texels {
  const uint8_t* plane(int channel) const { return first + channel * planeStep; }

  const uint8_t* first;
  size_t planeStep;
};

class Source {
 public:
  Source(Context& context, const std::vector<Image>& images, bool withAlpha);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  size_t blockCount() const { return strips.back().end(); }
  Texels texels(size_t block) const {
    if (block < colorBlocks_) return {color_.data() + 48 * block, 16};
    return {alpha_.data() + 16 * (block - colorBlocks_), 0};
  }
  // Both are of one slice.
  bool areEqual(size_t a, size_t b) const {
    const uint8_t* first = texels(a).first;
    const uint8_t* second = texels(b).first;
    return a < colorBlocks_ ? std::memcmp(first, second, 48) == 0 : std::memcmp(first, second, 16) == 0;
  }
  // Transcoders take any one channel of such a block, so its endpoint must be grey.
  bool staysGrey(size_t block) const { return isGrey_ || block >= colorBlocks_; }

  // Those of colour come first.
  std::vector<Slice> slices;
  std::vector<Strip> strips;

 private:
  struct Found {
    bool color = false;
    bool partialAlpha = false;
  };

  void layOut(const std::vector<Image>& images, bool withAlpha);
  Found load(const Context& context, const Image& image, const Strip& strip) const;

  size_t colorBlocks_ = 0;
  Buffer color_;
  Buffer alpha_;
  bool isGrey_ = true;
};

}  // namespace texelkit::etc1s
