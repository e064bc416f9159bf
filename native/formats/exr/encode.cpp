#include "formats/common/byte_writer.h"
#include "formats/common/deflate.h"
#include "formats/common/export_format.h"
#include "formats/common/export_options.h"
#include "formats/exr/exr.h"
#include "formats/exr/header.h"
#include "formats/exr/predictor.h"
#include "formats/common/raster/interleave.h"
#include "formats/common/raster/samples.h"
#include "formats/common/raster/strips.h"

namespace texelkit {
namespace exr {
namespace {

// The reference library's choice: higher levels take much longer for a percent or two.
constexpr int kDefaultLevel = 4;
constexpr size_t kChunkHeaderBytes = 8;
constexpr size_t kZlibFrameBytes = 6;
// The rows that share one choice of how to deflate. A multiple of every chunk's height.
constexpr int kBandRows = 64;

using Matches = PieceDeflater::Matches;

// A half keeps each 8-bit value apart from the others.
PixelFormat fileFormat(PixelFormat image) {
  const bool half = image.type == ComponentType::Float16 || image.componentBytes() == 1;
  return {exportFormat(image, {.grey = true, .greyAlpha = true, .alpha = true}).layout,
          half ? ComponentType::Float16 : ComponentType::Float32};
}

// In the alphabetical order that the format asks for, which is the reverse of the layout's.
std::string_view channelNames(PixelFormat format) {
  constexpr std::string_view kByCount[] = {"Y", "AY", "BGR", "ABGR"};
  return kByCount[format.channels() - 1];
}

ByteWriter makeHeader(Size size, PixelFormat format, Compression compression) {
  ByteWriter header;
  const auto attribute = [&](std::string_view name, std::string_view type, const ByteWriter& value) {
    header.text(name)
        .u8(0)
        .text(type)
        .u8(0)
        .little<uint32_t>(static_cast<uint32_t>(value.size()))
        .append(value.bytes());
  };
  const SampleType type = format.type == ComponentType::Float16 ? SampleType::Half : SampleType::Float;
  ByteWriter channels;
  for (const char name : channelNames(format)) {
    channels.u8(static_cast<uint8_t>(name)).u8(0);
    channels.little<std::array<int32_t, 4>>({static_cast<int32_t>(type), 0, 1, 1});
  }
  ByteWriter window;
  window.little<std::array<int32_t, 4>>({0, 0, size.width - 1, size.height - 1});

  header.text(kMagic).little<uint32_t>(2);
  attribute("channels", "chlist", channels.u8(0));
  attribute("compression", "compression", ByteWriter().u8(static_cast<uint8_t>(compression)));
  attribute("dataWindow", "box2i", window);
  attribute("displayWindow", "box2i", window);
  attribute("lineOrder", "lineOrder", ByteWriter().u8(0));
  attribute("pixelAspectRatio", "float", ByteWriter().little<float>(1));
  attribute("screenWindowCenter", "v2f", ByteWriter().zeros(8));
  attribute("screenWindowWidth", "float", ByteWriter().little<float>(1));
  header.u8(0);
  return header;
}

class ChunkEncoder {
 public:
  ChunkEncoder(const Image& image, Compression compression, int level)
      : image_(image),
        format_(fileFormat(image.format)),
        convert_(image.format, format_),
        compression_(compression),
        level_(level),
        rowBytes_(image.width() * format_.pixelBytes()) {}

  int lines() const { return std::min(linesPerChunk(compression_), image_.height()); }
  size_t chunkBytes() const { return lines() * rowBytes_; }
  size_t maxBytes() const { return kChunkHeaderBytes + kZlibFrameBytes + PieceDeflater::bound(chunkBytes()); }

  // Most renders and photographs are too noisy for long matches: coding only runs is then three times as
  // fast, and smaller. Repeats, such as equal channels, need the full search. A few rows tell which it is.
  Matches chooseMatches(int bandTop) const {
    constexpr size_t kSampleBytes = size_t{64} << 10;
    if (compression_ == Compression::None) return Matches::Any;
    const int bandRows = std::min(kBandRows, image_.height() - bandTop);
    const int rows =
        std::min({lines(), bandRows, static_cast<int>(divideRoundingUp(kSampleBytes, rowBytes_))});
    const Buffer scratch(PieceDeflater::bound(rows * rowBytes_));
    const Buffer sample = predictRows(bandTop + (bandRows - rows) / 2, rows, scratch.data());
    const auto bytesWith = [&](Matches matches) {
      return PieceDeflater(level_, matches).write(sample.bytes(), true, scratch.data());
    };
    // Runs do several percent better on a whole chunk than on a short sample.
    return 100 * bytesWith(Matches::RunsOnly) < 108 * bytesWith(Matches::Any) ? Matches::RunsOnly
                                                                              : Matches::Any;
  }

  // Returns the bytes written, the chunk's header included.
  size_t encode(int top, Matches matches, uint8_t* to) const {
    const int rows = std::min(lines(), image_.height() - top);
    const size_t rawBytes = rows * rowBytes_;
    uint8_t* const data = to + kChunkHeaderBytes;
    size_t bytes = rawBytes;
    if (compression_ != Compression::None) {
      bytes = std::min(rawBytes, zip(predictRows(top, rows, data).bytes(), matches, data));
    }
    // Readers know by its size a chunk that would not shrink.
    if (bytes == rawBytes) splitRows(top, rows, data);
    storeUnaligned(std::array<int32_t, 2>{top, static_cast<int32_t>(bytes)}, to);
    return kChunkHeaderBytes + bytes;
  }

 private:
  size_t zip(Bytes data, Matches matches, uint8_t* to) const {
    to[0] = 0x78;
    to[1] = 0x5e;
    const size_t bytes = PieceDeflater(level_, matches).write(data, true, to + 2);
    const uint32_t checksum = adler32Of(data);
    swapSampleBytes(reinterpret_cast<const uint8_t*>(&checksum), to + 2 + bytes, 1, sizeof checksum);
    return bytes + kZlibFrameBytes;
  }

  Buffer predictRows(int top, int rows, uint8_t* scratch) const {
    Buffer predicted(rows * rowBytes_);
    splitRows(top, rows, scratch);
    applyPredictor(scratch, predicted.data(), predicted.size());
    return predicted;
  }

  void splitRows(int top, int rows, uint8_t* to) const {
    const int channels = format_.channels();
    const Buffer converted(convert_.isCopy() ? 0 : rowBytes_);
    for (int y = top; y < top + rows; ++y, to += rowBytes_) {
      if (!convert_.isCopy()) convert_(image_.row(y), converted.data(), image_.width());
      uint8_t* planes[4];
      for (int c = 0; c < channels; ++c) planes[c] = to + (channels - 1 - c) * (rowBytes_ / channels);
      deinterleave(convert_.isCopy() ? image_.row(y) : converted.data(), channels, format_.componentBytes(),
                   planes, image_.width());
    }
  }

  const Image& image_;
  PixelFormat format_;
  ExportConverter convert_;
  Compression compression_;
  int level_;
  size_t rowBytes_;
};

}  // namespace
}  // namespace exr

Holding exrHolds(PixelFormat image, const EncodeOptions&) { return {exr::fileFormat(image)}; }

void encodeExr(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  using exr::Compression;
  const Compression compression = options.compression == "none"   ? Compression::None
                                  : options.compression == "zips" ? Compression::Zips
                                                                  : Compression::Zip;
  const exr::ChunkEncoder encoder(image, compression,
                                  scaleEffort(options, 1, 9).value_or(exr::kDefaultLevel));
  if (encoder.chunkBytes() > INT32_MAX) {
    fail(ErrorCode::EncodeFailed, "a width of ", image.width(), " makes chunks beyond the format's 2 GiB");
  }
  const auto chunks = static_cast<size_t>(divideRoundingUp(image.height(), encoder.lines()));
  ByteWriter header = exr::makeHeader(image.size, exr::fileFormat(image.format), compression);
  const uint64_t tableOffset = output.size() + header.size();
  output.write(header.zeros(chunks * sizeof(uint64_t)).bytes());

  std::vector<exr::Matches> matches(divideRoundingUp(image.height(), exr::kBandRows));
  {
    const Context::Stage stage(context, 0, 0.1);
    context.parallelFor(matches.size(), [&](size_t band) {
      matches[band] = encoder.chooseMatches(static_cast<int>(band) * exr::kBandRows);
    });
  }
  const Context::Stage stage(context, 0.1, 1);
  const auto encodeChunk = [&](size_t index, uint8_t* to) {
    const int top = static_cast<int>(index) * encoder.lines();
    return encoder.encode(top, matches[top / exr::kBandRows], to);
  };
  const std::vector<uint64_t> offsets = writeStrips(context, output, chunks, encoder.maxBytes(), encodeChunk);
  output.writeAt(tableOffset, {reinterpret_cast<const uint8_t*>(offsets.data()), chunks * sizeof(uint64_t)});
}

}  // namespace texelkit
