#pragma once

#include <vector>

#include "core/context.h"
#include "ops/usage.h"
#include "simd/rings.h"

namespace texelkit {

// Says which neighbours each pixel is filled from. That depends on the used pixels' places alone, so pixels
// can then be filled in any order that puts sources first.
class RingMap {
 public:
  struct Options {
    int64_t rings;  // -1 for all
    bool wraps;
    bool maySweep;
  };

  // The map is of the size of `spare`, whose pixels the constructor may use as working memory.
  RingMap(Context& context, const Image& spare, const UnusedPixels& unused, const Options& options);

  Size size() const { return size_; }
  bool wraps() const { return options_.wraps; }
  // How many rings are filled.
  int rings() const { return rings_; }

  // 0 for a pixel that is not filled.
  const uint8_t* sources(int y) const { return &sources_[static_cast<size_t>(y) * size_.width]; }
  int blocksPerRow() const { return divideRoundingUp(size_.width, kBlockPixels); }
  // For each block of the row, the kinds of pixel that it has.
  const uint8_t* kinds(int y) const { return &kinds_[static_cast<size_t>(y) * blocksPerRow()]; }
  // Whether pixels with all their sources on this side are left to a sweep. All others are listed.
  bool sweeps(const Side& side) const { return (sweptKinds_ & side.kind) != 0; }

  // The indices of the listed pixels of a ring, from 1 on, in reading order.
  std::span<const uint32_t> listed(int ring) const {
    return {listed_.data() + listEnds_[ring - 1], listEnds_[ring] - listEnds_[ring - 1]};
  }
  size_t listedCount() const { return listed_.size(); }

 private:
  template <class Ring>
  void build(Context& context, const Image& spare, const UnusedPixels& unused, Ring beyond);
  template <class Distances>
  void list(Context& context, const Distances& distances);

  const Size size_;
  const Options options_;
  int rings_ = 0;
  Scratch<uint8_t> sources_;
  Scratch<uint8_t> kinds_;
  uint8_t sweptKinds_ = 0;
  Scratch<uint32_t> listed_;
  std::vector<uint32_t> listEnds_;
};

}  // namespace texelkit
