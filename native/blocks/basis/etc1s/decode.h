// Reads ETC1S images from BasisLZ slices.
#pragma once

#include <map>

#include "blocks/basis/etc1s/format.h"
#include "blocks/basis/etc1s/huffman.h"
#include "core/context.h"

namespace texelkit::etc1s {

// The slices of one image.
struct Frame {
  Bytes color;
  std::optional<Bytes> alpha;
  // It builds on the frame before it, in a video.
  bool isPredicted = false;
};

class Decoder {
 public:
  explicit Decoder(const Codebooks<Bytes>& codebooks);

  // Frame `number` of a sequence of images of one size, as 8-bit RGBA whose alpha is the second slice's
  // green, or 255. `sequence` is any number that tells this sequence from the file's others.
  Buffer decode(Context& context, Size size, int sequence, int number, FunctionRef<Frame(int)> frameAt);

 private:
  class SliceReader;
  struct Blocks {
    int number = -1;
    Scratch<Indices> color;
    Scratch<Indices> alpha;
  };

  void readEndpoints(Bytes bytes, size_t count);
  void readSelectors(Bytes bytes, size_t count);
  void readTables(Bytes bytes);
  void advance(Context& context, Size blocks, const Frame& frame, Blocks& state) const;
  Buffer paint(Context& context, Size size, const Blocks& blocks) const;

  // For each endpoint, four colours whose alpha is 0.
  std::vector<std::array<uint32_t, 4>> palettes_;
  std::vector<Selector> selectors_;
  HuffmanDecoder predictionCode_;
  HuffmanDecoder deltaCode_;
  HuffmanDecoder selectorCode_;
  HuffmanDecoder runCode_;
  size_t historySize_ = 0;
  // By sequence, so that reading a whole video takes linear time.
  std::map<int, Blocks> lastFrames_;
};

}  // namespace texelkit::etc1s
