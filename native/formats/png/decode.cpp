// Inflating is serial and takes most of the time. So threads take turns at it, a block of rows each, and do
// all else for their block while another thread inflates the next.
#include <cstring>

#include "formats/common/compression.h"
#include "formats/common/deflate.h"
#include "formats/common/in_order.h"
#include "formats/png/expander.h"
#include "formats/png/filters.h"

namespace texelkit::png {
namespace {

constexpr size_t kBlockBytes = size_t{512} << 10;

// The pixels of one interlacing pass lie on a grid.
struct Pass {
  int x, y, stepX, stepY;
};
constexpr Pass kWhole[] = {{0, 0, 1, 1}};
constexpr Pass kAdam7[] = {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4},
                           {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};

// Rows of one pass.
struct Block {
  Pass pass;
  int width, firstRow, rows;
  size_t stride;  // with the filter's byte

  size_t bytes() const { return stride * rows; }
};

// Checks on the way that the compressed data could hold them all.
std::vector<Block> planBlocks(const File& file) {
  uint64_t available = 0;
  for (const Chunk& chunk : file.data) available += chunk.data().size() * kMaxDeflateRatio;
  std::vector<Block> blocks;
  for (const Pass& pass : file.interlaced ? std::span<const Pass>(kAdam7) : std::span<const Pass>(kWhole)) {
    const int width = divideRoundingUp(file.size.width - pass.x, pass.stepX);
    const int height = divideRoundingUp(file.size.height - pass.y, pass.stepY);
    if (width == 0) continue;
    const size_t stride = 1 + file.rowBytes(width);
    if (stride * height > available) failDecode("the data is too short for an image of ", file.size);
    available -= stride * height;
    const auto rows = static_cast<int>(divideRoundingUp(kBlockBytes, stride));
    for (int y = 0; y < height; y += rows)
      blocks.push_back({pass, width, y, std::min(rows, height - y), stride});
  }
  return blocks;
}

// The zlib stream that runs through the IDAT chunks. Its checksum is the caller's to compute.
class DataStream {
 public:
  explicit DataStream(std::span<const Chunk> chunks) : chunks_(chunks) {
    const uint32_t header = readBigEndian(2);
    const bool deflated = (header & 0x8f00) == 0x0800;
    const bool needsDictionary = header & 0x20;
    if (!deflated || needsDictionary || header % 31 != 0) failDecode("the zlib header is damaged");
  }

  void read(std::span<uint8_t> out) {
    inflateInto(out);
    if (!out.empty()) failDecode("the data ends before the last row");
  }

  // Other decoders accept a stream that goes on after the last row or stops there, and such files exist.
  void finish(uint32_t checksum) {
    uint8_t extra = 0;
    std::span<uint8_t> out(&extra, 1);
    inflateInto(out);
    if (inflater_.ended() && !out.empty() && refill() && readBigEndian(4) != checksum) {
      failDecode("the zlib data is damaged: its checksum is wrong");
    }
  }

 private:
  bool refill() {
    for (; input_.empty() && !chunks_.empty(); chunks_ = chunks_.subspan(1)) input_ = chunks_[0].data();
    return !input_.empty();
  }

  void inflateInto(std::span<uint8_t>& out) {
    do {
      inflater_.run(input_, out);
    } while (!out.empty() && !inflater_.ended() && refill());
  }

  uint32_t readBigEndian(int bytes) {
    uint32_t value = 0;
    for (int i = 0; i < bytes; ++i, input_ = input_.subspan(1)) {
      if (!refill()) failDecode("the zlib data is truncated");
      value = value << 8 | input_[0];
    }
    return value;
  }

  std::span<const Chunk> chunks_;
  Bytes input_;
  Inflater inflater_{DeflateFraming::Raw};
};

class Decoder {
 public:
  Decoder(Context& context, const File& file)
      : file_(file),
        blocks_(planBlocks(file)),
        image_(context.newImage(file.size, file.format())),
        stream_(file.data),
        expand_(file),
        above_(file.rowBytes(file.size.width)) {}

  Image run(Context& context) {
    context.parallelWorkers(blocks_.size(), [&](TaskQueue& queue) {
      try {
        work(queue);
      } catch (...) {
        inflating_.breakOff();
        unfiltering_.breakOff();
        throw;
      }
    });
    stream_.finish(checksum_);
    return image_;
  }

 private:
  void work(TaskQueue& queue) {
    Buffer rows;
    while (const auto index = queue.next()) {
      const Block& block = blocks_[*index];
      if (rows.size() < block.bytes()) rows = Buffer(block.bytes());
      if (!inflating_.pass(*index, [&] { stream_.read({rows.data(), block.bytes()}); })) return;
      const uint32_t checksum = adler32Of({rows.data(), block.bytes()});
      const bool passed = unfiltering_.pass(*index, [&] {
        checksum_ = joinAdler32(checksum_, checksum, block.bytes());
        unfilter(block, rows.data());
      });
      if (!passed) return;
      store(block, rows.data());
      checkShareOfChunks(*index);
    }
  }

  void unfilter(const Block& block, uint8_t* rows) {
    const size_t bytes = block.stride - 1;
    if (block.firstRow == 0) std::memset(above_.data(), 0, bytes);
    const uint8_t* above = above_.data();
    for (uint8_t* row = rows; row < rows + block.bytes(); row += block.stride) {
      if (row[0] >= kFilterCount) failDecode("a row has the unknown filter ", int{row[0]});
      filterKernels().unfilter(static_cast<Filter>(row[0]), row + 1, above, bytes, file_.filterStep());
      above = row + 1;
    }
    std::memcpy(above_.data(), above, bytes);
  }

  void store(const Block& block, const uint8_t* rows) const {
    const Pass& pass = block.pass;
    const size_t pixelBytes = image_.format.pixelBytes();
    const Buffer sparse(pass.stepX > 1 ? block.width * pixelBytes : 0);
    for (int i = 0; i < block.rows; ++i) {
      uint8_t* to = image_.at(pass.x, pass.y + (block.firstRow + i) * pass.stepY);
      expand_(rows + i * block.stride + 1, pass.stepX > 1 ? sparse.data() : to, block.width);
      for (size_t offset = 0; offset < sparse.size(); offset += pixelBytes) {
        std::memcpy(to + offset * pass.stepX, sparse.data() + offset, pixelBytes);
      }
    }
  }

  void checkShareOfChunks(size_t block) const {
    const size_t chunks = file_.data.size();
    for (size_t i = block * chunks / blocks_.size(); i < (block + 1) * chunks / blocks_.size(); ++i) {
      file_.data[i].requireIntact();
    }
  }

  const File& file_;
  const std::vector<Block> blocks_;
  const Image image_;
  DataStream stream_;
  const Expander expand_;
  const Buffer above_;
  uint32_t checksum_ = 1;
  Turnstile inflating_;
  Turnstile unfiltering_;
};

}  // namespace

Image decode(Context& context, const File& file) { return Decoder(context, file).run(context); }

}  // namespace texelkit::png
