// BasisLZ, the supercompression in which KTX2 holds ETC1S: codebooks as global data, and slices in the
// levels.
#pragma once

#include <memory>

#include "blocks/block_codec.h"
#include "core/levels.h"
#include "formats/common/byte_writer.h"

namespace texelkit::ktx2 {

struct BasisLzData {
  ByteWriter globalData;
  std::vector<ByteWriter> levels;  // from level 0 on
};

// The images have any format. With `withAlpha`, each gets a second slice.
BasisLzData encodeBasisLz(Context& context, const Levels& images, bool withAlpha,
                          const BlockSettings& settings);

class BasisLzReader {
 public:
  // `levels` are the stored bytes from level 0 on. All bytes must outlive the reader.
  BasisLzReader(Context& context, const Extent& extent, Bytes globalData, std::vector<Bytes> levels);
  ~BasisLzReader();

  // 8-bit RGBA, whose alpha is the second slice's green, or 255 without one.
  Buffer decode(Context& context, int level, int page);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace texelkit::ktx2
