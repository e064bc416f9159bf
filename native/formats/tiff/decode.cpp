// libvips would divide by associated alpha, widen half floats, and refuse odd depths and planar tiles. So the
// lossless compressions are decoded here, a strip or tile to a thread.
#include "formats/common/compression.h"
#include "formats/common/deflate.h"
#include "formats/common/lzw.h"
#include "formats/common/pack_bits.h"
#include "formats/common/samples.h"
#include "formats/tiff/colors.h"
#include "formats/tiff/predictor.h"

namespace texelkit::tiff {
namespace {

uint64_t maxRatio(Compression compression) {
  // A block of 128 KiB can be a run of four bytes.
  constexpr uint64_t kMaxZstdRatio = 32768;
  if (compression == Compression::Lzw) return kMaxLzwRatio;
  if (compression == Compression::Deflate) return kMaxDeflateRatio;
  if (compression == Compression::PackBits) return kMaxPackBitsRatio;
  return compression == Compression::Zstd ? kMaxZstdRatio : 1;
}

std::vector<int> usedPlanes(const Page& page) { return page.planar ? page.usedSamples : std::vector{0}; }

// Before allocating. Chunks may share their bytes, so the file as a whole must be long enough too.
void requireEnoughData(const Page& page) {
  const uint64_t ratio = maxRatio(page.compression);
  uint64_t available = page.directory.file().size() * ratio;
  for (const int plane : usedPlanes(page)) {
    for (size_t i = 0; i < page.chunksPerPlane(); ++i) {
      const uint64_t rows = page.chunkArea(i).height;
      if (rows > std::min(available, page.chunkData(i, plane).size() * ratio) / page.chunkRowBytes()) {
        failDecode("the data is too short for an image of ", page.size);
      }
      available -= rows * page.chunkRowBytes();
    }
  }
}

Buffer reverseBits(Bytes bytes) {
  Buffer reversed(bytes.size());
  std::transform(bytes.begin(), bytes.end(), reversed.data(), [](unsigned byte) {
    byte = (byte & 0x0f) << 4 | byte >> 4;
    byte = (byte & 0x33) << 2 | (byte & 0xcc) >> 2;
    return static_cast<uint8_t>((byte & 0x55) << 1 | (byte & 0xaa) >> 1);
  });
  return reversed;
}

// A chunk at the bottom may hold more rows than `out`.
void decompress(Compression compression, Bytes data, std::span<uint8_t> out) {
  if (compression == Compression::Lzw) {
    // Both begin with the clear code.
    const bool lowBitFirst = data.size() >= 2 && data[0] == 0 && (data[1] & 1);
    lzwDecompress(data, out, lowBitFirst ? LzwDialect::Gif : LzwDialect::Tiff);
  } else if (compression == Compression::PackBits) {
    unpackBits(data, out);
  } else if (compression == Compression::Zstd) {
    zstdDecompressStart(data, out);
  } else {
    Inflater(DeflateFraming::Zlib).run(data, out);
    if (!out.empty()) failDecode("the zlib data ends early");
  }
}

// One thread's scratch memory.
class ChunkDecoder {
 public:
  ChunkDecoder(const Page& page, const ColorMapper& mapColors)
      : page_(page),
        mapColors_(mapColors),
        sampleBytes_(info(page.sampleType).bytes),
        packed_(static_cast<size_t>(page.bits) != 8 * sampleBytes_),
        row_(page.chunkRowBytes()),
        scratch_(page.predictor == Predictor::Float ? row_.size() : 0),
        used_(std::min(page.size.width, page.chunkSize.width) * page.usedSamples.size() * sampleBytes_) {}

  void decode(Context& context, size_t index, const Image& image) {
    const Rect area = page_.chunkArea(index);
    std::vector<Buffer> owners;
    std::vector<Bytes> planes;
    for (const int plane : usedPlanes(page_)) {
      planes.push_back(load(page_.chunkData(index, plane), area.height, owners.emplace_back()));
    }
    const size_t channels = page_.usedSamples.size();
    const bool asStored = !packed_ && static_cast<size_t>(page_.samplesPerPlane()) == channels;
    for (int y = 0; y < area.height; ++y) {
      context.checkpoint();
      for (size_t c = 0; c < channels; ++c) {
        if (c < planes.size()) restoreRow(planes[c].data() + y * row_.size());
        if (!asStored) gather(c, area.width);
      }
      mapColors_(asStored ? row_.data() : used_.data(), image.at(area.x, area.y + y), area.width);
    }
  }

 private:
  Bytes load(Bytes data, int rows, Buffer& owner) const {
    if (page_.directory.get(Tag::FillOrder, 1) == 2) data = (owner = reverseBits(data)).bytes();
    if (page_.compression == Compression::None) return data;
    Buffer plain(rows * row_.size());
    decompress(page_.compression, data, {plain.data(), plain.size()});
    return (owner = std::move(plain)).bytes();
  }

  void restoreRow(const uint8_t* stored) const {
    std::memcpy(row_.data(), stored, row_.size());
    if (packed_) return;
    const RowShape shape{row_.size() / sampleBytes_, static_cast<size_t>(page_.samplesPerPlane()),
                         sampleBytes_};
    if (page_.directory.bigEndian() && page_.predictor != Predictor::Float) {
      swapBytes(row_.data(), shape.samples, sampleBytes_);
    }
    undoPredictor(page_.predictor, shape, row_.data(), scratch_.data());
  }

  uint32_t unpack(size_t index) const {
    uint32_t code = 0;
    // Three whole bytes follow the file's byte order.
    if (page_.bits == 24 && !page_.directory.bigEndian()) {
      std::memcpy(&code, row_.data() + 3 * index, 3);
    } else {
      code = packedSample(row_.data(), index, page_.bits);
    }
    return rescaleCode(code, page_.bits, static_cast<int>(8 * sampleBytes_));
  }

  void gather(size_t channel, size_t pixels) const {
    const size_t first = page_.planar ? 0 : page_.usedSamples[channel];
    const size_t stride = page_.samplesPerPlane();
    const size_t pixelBytes = page_.usedSamples.size() * sampleBytes_;
    uint8_t* to = used_.data() + channel * sampleBytes_;
    for (size_t x = 0; x < pixels; ++x, to += pixelBytes) {
      const size_t index = first + x * stride;
      if (packed_) {
        const uint32_t code = unpack(index);
        std::memcpy(to, &code, sampleBytes_);
      } else {
        std::memcpy(to, row_.data() + index * sampleBytes_, sampleBytes_);
      }
    }
  }

  const Page& page_;
  const ColorMapper& mapColors_;
  const size_t sampleBytes_;
  const bool packed_;
  const Buffer row_;
  const Buffer scratch_;
  const Buffer used_;
};

}  // namespace

Image decode(Context& context, const Page& page) {
  requireEnoughData(page);
  const ColorMapper mapColors(page);
  Image image = context.newImage(page.size, page.format());
  const size_t chunkBytes = page.chunkRowBytes() * page.chunkArea(0).height;
  context.parallelRanges(page.chunksPerPlane(), chunkBytes, [&](size_t begin, size_t end) {
    ChunkDecoder decoder(page, mapColors);
    for (size_t i = begin; i < end; ++i) decoder.decode(context, i, image);
  });
  return image;
}

}  // namespace texelkit::tiff
