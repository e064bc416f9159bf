// Strips of rows are filtered and deflated on their own, one IDAT chunk each. Their height depends on the
// image alone, so the file is the same with any number of threads.
#include <cstring>

#include "formats/common/byte_writer.h"
#include "formats/common/deflate.h"
#include "formats/common/export_format.h"
#include "formats/common/export_options.h"
#include "formats/common/in_order.h"
#include "formats/png/file.h"
#include "formats/png/filters.h"
#include "formats/common/samples.h"

namespace texelkit::png {
namespace {

using Matches = PieceDeflater::Matches;

constexpr size_t kStripBytes = size_t{1} << 20;
// Deflate's window: a trial on less would miss the repeats that it can use.
constexpr size_t kTrialBytes = size_t{32} << 10;
constexpr size_t kMaxChunkBytes = size_t{1} << 30;
constexpr uint8_t kZlibHeader[] = {0x78, 0x9c};

struct Method {
  bool filtered;
  int level;
  Matches matches;
};

struct Strip {
  Buffer compressed;
  size_t compressedBytes;
  uint32_t checksum;
  size_t bytes;
};

void writeChunk(Output& output, std::string_view type, std::initializer_list<Bytes> parts) {
  size_t length = 0;
  for (const Bytes part : parts) length += part.size();
  ByteWriter head;
  output.write(head.big<uint32_t>(static_cast<uint32_t>(length)).text(type).bytes());
  uint32_t crc = crc32Of(head.bytes().subspan(4));
  for (const Bytes part : parts) {
    if (!part.empty()) output.write(part);
    crc = crc32Of(part, crc);
  }
  output.write(ByteWriter().big<uint32_t>(crc).bytes());
}

// One thread's scratch memory.
class StripEncoder {
 public:
  StripEncoder(const Image& image, PixelFormat format, int stripRows)
      : image_(image),
        format_(format),
        convert_(image.format, format),
        rowBytes_(image.width() * format.pixelBytes()),
        rowPair_(2 * (kMaxFilterStep + rowBytes_)),
        filtered_(stripRows * (1 + rowBytes_)) {
    std::memset(rowPair_.data(), 0, rowPair_.size());
  }

  Strip encode(int top, int rows, std::optional<int> level) {
    Strip strip{Buffer(PieceDeflater::bound(rows * (1 + rowBytes_)))};
    const Method method = chooseMethod(top, rows, level, strip.compressed.data());
    const Bytes data = filter(top, rows, method.filtered);
    strip.compressedBytes = PieceDeflater(method.level, method.matches)
                                .write(data, top + rows == image_.height(), strip.compressed.data());
    strip.checksum = adler32Of(data);
    strip.bytes = data.size();
    return strip;
  }

 private:
  // Filters help photographs and hurt flat artwork, and noise has runs but no longer repeats. A few rows from
  // the middle tell which this strip is.
  Method chooseMethod(int top, int rows, std::optional<int> level, uint8_t* scratch) {
    if (level == 0) return {false, 0, Matches::Any};
    const int trialRows = std::min(rows, static_cast<int>(divideRoundingUp(kTrialBytes, 1 + rowBytes_)));
    const int trialTop = top + (rows - trialRows) / 2;
    PieceDeflater quick(1, Matches::Any);
    const size_t plain = quick.write(filter(trialTop, trialRows, false), true, scratch);
    const Bytes sample = filter(trialTop, trialRows, true);
    const size_t repeats = quick.write(sample, true, scratch);
    const size_t runs = PieceDeflater(1, Matches::RunsOnly).write(sample, true, scratch);

    constexpr int kThorough = 6;
    if (plain < std::min(repeats, runs)) return {false, level.value_or(kThorough), Matches::Any};
    if (level > 3) return {true, *level, Matches::LongOnly};
    // A thorough search is quick where there is little to search, and gains most there.
    if (!level && repeats < sample.size() / 8) return {true, kThorough, Matches::Any};
    return {true, level.value_or(2), runs < repeats ? Matches::RunsOnly : Matches::Any};
  }

  void load(int y, uint8_t* to) const {
    convert_(image_.row(y), to, image_.width());
    swapBytes(to, rowBytes_ / format_.componentBytes(), format_.componentBytes());
  }

  Bytes filter(int top, int rows, bool filtered) {
    uint8_t* above = rowPair_.data() + kMaxFilterStep;
    uint8_t* row = above + rowBytes_ + kMaxFilterStep;
    if (top == 0) {
      std::memset(above, 0, rowBytes_);
    } else {
      load(top - 1, above);
    }
    uint8_t* out = filtered_.data();
    for (int y = top; y < top + rows; ++y, out += 1 + rowBytes_) {
      if (filtered) {
        load(y, row);
        filterKernels().filterBest(row, above, out, rowBytes_, format_.pixelBytes());
        std::swap(row, above);
      } else {
        out[0] = kNone;
        load(y, out + 1);
      }
    }
    return {filtered_.data(), out};
  }

  const Image& image_;
  const PixelFormat format_;
  const ExportConverter convert_;
  const size_t rowBytes_;
  const Buffer rowPair_;
  const Buffer filtered_;
};

void writeHeader(Output& output, Size size, PixelFormat format) {
  constexpr ColorType kColors[] = {ColorType::Grey, ColorType::GreyAlpha, ColorType::Rgb, ColorType::Rgba};
  ByteWriter sides;
  sides.big<uint32_t>(size.width).big<uint32_t>(size.height);
  // The three methods that follow are all 0.
  const uint8_t form[5] = {static_cast<uint8_t>(8 * format.componentBytes()),
                           static_cast<uint8_t>(kColors[format.channels() - 1])};
  output.writeText(kSignature);
  writeChunk(output, "IHDR", {sides.bytes(), form});
}

void writeColorSpace(Output& output, ColorSpace space) {
  constexpr uint8_t kPerceptual[] = {0};
  if (space == ColorSpace::Srgb) return writeChunk(output, "sRGB", {kPerceptual});
  writeChunk(output, "gAMA", {ByteWriter().big<uint32_t>(100000).bytes()});
}

}  // namespace

Holding holds(PixelFormat image, const EncodeOptions&) {
  return {exportFormat(image, {.grey = true, .greyAlpha = true, .alpha = true, .sixteenBits = true})};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = holds(image.format, options).format;
  const std::optional<int> level =
      options.compression ? std::stoi(*options.compression) : scaleEffort(options, 1, 9);
  const size_t stride = 1 + image.width() * format.pixelBytes();
  const int stripRows = std::min(image.height(), static_cast<int>(divideRoundingUp(kStripBytes, stride)));
  const auto strips = static_cast<size_t>(divideRoundingUp(image.height(), stripRows));
  writeHeader(output, image.size, format);
  if (options.colorSpace) writeColorSpace(output, *options.colorSpace);

  uint32_t checksum = 1;
  size_t written = 0;
  Reorderer<Strip> inOrder([&](const Strip& strip) {
    checksum = joinAdler32(checksum, strip.checksum, strip.bytes);
    Bytes header = written == 0 ? Bytes(kZlibHeader) : Bytes();
    ByteWriter trailer;
    if (++written == strips) trailer.big<uint32_t>(checksum);
    Bytes data = strip.compressed.bytes().first(strip.compressedBytes);
    for (; data.size() > kMaxChunkBytes; data = data.subspan(kMaxChunkBytes)) {
      writeChunk(output, "IDAT", {std::exchange(header, {}), data.first(kMaxChunkBytes)});
    }
    writeChunk(output, "IDAT", {header, data, trailer.bytes()});
  });
  context.parallelWorkers(strips, [&](TaskQueue& queue) {
    StripEncoder encoder(image, format, stripRows);
    while (const auto index = queue.next()) {
      const int top = static_cast<int>(*index) * stripRows;
      inOrder.add(*index, encoder.encode(top, std::min(stripRows, image.height() - top), level));
    }
  });
  writeChunk(output, "IEND", {});
}

}  // namespace texelkit::png
