#include "formats/common/byte_reader.h"
#include "formats/exr/chroma.h"
#include "formats/exr/exr.h"
#include "formats/exr/meaning.h"
#include "formats/exr/selection.h"
#include "formats/common/raster/interleave.h"
#include "formats/exr/unpack.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace exr {
namespace {

// Takes the selected channels of one chunk after another into the image. Each thread has its own.
class ChunkDecoder {
 public:
  ChunkDecoder(const Part& part, const Selection& selection, const Image& image)
      : part_(part), selection_(selection), image_(image), block_(part) {}

  void decode(const Chunk& chunk) {
    block_.moveTo(chunk.area);
    if (block_.bytes() == 0) return storeRows(chunk.area, nullptr);
    // What would not shrink is stored as it is.
    if (chunk.packed.size() == block_.bytes()) return storeRows(chunk.area, chunk.packed.data());
    if (unpacked_.size() < block_.bytes()) unpacked_ = Buffer(block_.bytes());
    unpack(part_.compression, chunk.packed, block_, unpacked_.data());
    storeRows(chunk.area, unpacked_.data());
  }

 private:
  bool isDirect(int index) const {
    if (index == Selection::kZero) return false;
    const Channel& channel = part_.channels[index];
    return componentType(channel.type) == image_.format.type && channel.xSampling == 1 &&
           channel.ySampling == 1;
  }

  void storeRows(Rect area, const uint8_t* data) {
    const std::vector<int>& channels = selection_.channels;
    if (!std::all_of(channels.begin(), channels.end(), [&](int index) { return isDirect(index); })) {
      for (size_t component = 0; component < channels.size(); ++component)
        storeComponent(area, data, component);
      return;
    }
    for (int y = 0; y < area.height; ++y) {
      const uint8_t* rows[4];
      for (size_t c = 0; c < channels.size(); ++c) rows[c] = data + block_.planes()[channels[c]].rows[y];
      interleave(rows, image_.format.channels(), image_.format.componentBytes(),
                 image_.at(area.x, area.y + y), area.width);
    }
  }

  // For a channel of any type and sampling. A sample fills all the pixels that it stands for, also those in
  // the rows of later chunks, which leave that component alone.
  void storeComponent(Rect area, const uint8_t* data, size_t component) {
    const size_t bytes = image_.format.componentBytes();
    const size_t pixelBytes = image_.format.pixelBytes();
    const auto spread = [&](const uint8_t* samples, int y, int pixelsPerSample) {
      uint8_t* to = image_.at(area.x, y) + component * bytes;
      for (int x = 0; x < area.width; samples += bytes) {
        for (const int end = x + pixelsPerSample; x < end; ++x, to += pixelBytes)
          copySample(samples, to, bytes);
      }
    };
    const int index = selection_.channels[component];
    if (index == Selection::kZero) {
      const uint8_t zero[8] = {};
      for (int y = area.y; y < area.bottom(); ++y) spread(zero, y, area.width);
      return;
    }
    const Block::Plane& plane = block_.planes()[index];
    const Channel& channel = *plane.channel;
    const PixelConverter convert({Layout::Lum, componentType(channel.type)},
                                 {Layout::Lum, image_.format.type});
    const Buffer aligned(plane.rowBytes());  // a chunk that is stored plainly may lie at any address
    const Buffer samples(plane.width * bytes);
    int y = roundUp(area.y, channel.ySampling);
    for (const uint32_t offset : plane.rows) {
      std::memcpy(aligned.data(), data + offset, aligned.size());
      convert(aligned.data(), samples.data(), plane.width);
      for (const int end = y + channel.ySampling; y < end; ++y) spread(samples.data(), y, channel.xSampling);
    }
  }

  // Fixed sizes let the compiler copy without a call.
  static void copySample(const uint8_t* from, uint8_t* to, size_t bytes) {
    if (bytes == 2) std::memcpy(to, from, 2);
    if (bytes == 4) std::memcpy(to, from, 4);
    if (bytes == 8) std::memcpy(to, from, 8);
  }

  const Part& part_;
  const Selection& selection_;
  const Image& image_;
  Block block_;
  Buffer unpacked_;
};

void decodeChunks(Context& context, const Part& part, const Selection& selection,
                  const std::vector<Chunk>& chunks, const Image& image) {
  const size_t chunkBytes = chunks[0].area.size().pixels() * part.channels.size() * 2;
  const size_t cost = part.compression == Compression::None ? chunkBytes : 4 * chunkBytes;
  context.parallelRanges(chunks.size(), cost, [&](size_t begin, size_t end) {
    ChunkDecoder decoder(part, selection, image);
    for (size_t i = begin; i < end; ++i) decoder.decode(chunks[i]);
  });
}

bool hasHalvedChroma(const Part& part, const Selection& selection) {
  const auto isHalved = [&](int index) {
    return index == Selection::kZero ||
           (part.channels[index].xSampling == 2 && part.channels[index].ySampling == 2);
  };
  return isHalved(selection.channels[0]) && isHalved(selection.channels[2]);
}

bool detect(Bytes file) { return startsWith(file, kMagic); }

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  const Headers headers = readHeaders(file);
  const Selection selection = select(headers, options);
  const Part& part = headers.parts[selection.part];
  const auto pages = static_cast<int>(headers.parts.size());
  requirePageAndLevel(options, pages, levelCount(part));
  constexpr const char* kMethods[] = {"none",  "rle", "zips", "zip",  "piz",
                                      "pxr24", "b44", "b44a", "dwaa", "dwab"};
  return {.size = levelSize(part, options.level),
          .format = selection.format,
          .pages = pages,
          .levels = levelCount(part),
          .compression = kMethods[static_cast<int>(part.compression)],
          .declared = declaredBy(headers, part, options.level)};
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  const Headers headers = readHeaders(file);
  const Selection selection = select(headers, options);
  const Part& part = headers.parts[selection.part];
  const std::vector<Chunk> chunks = findChunks(context, file, headers, selection.part, options.level);
  const Image image = context.newImage(levelSize(part, options.level), selection.format);
  if (!selection.luminanceChroma) {
    decodeChunks(context, part, selection, chunks, image);
    return image;
  }
  Image coded{image.size, {image.format.layout, ComponentType::Float32}};
  coded.pixels = std::make_shared<Buffer>(coded.byteLength());
  decodeChunks(context, part, selection, chunks, coded);
  reconstructRgb(context, part, hasHalvedChroma(part, selection), coded, image);
  return image;
}

}  // namespace
}  // namespace exr

const Codec& exrCodec() {
  static const auto* codec = new Codec{
      "EXR", {"exr"}, {"none", "zip", "zips"}, exr::detect, exr::inspect, exr::decode, encodeExr, exrHolds};
  return *codec;
}

}  // namespace texelkit
