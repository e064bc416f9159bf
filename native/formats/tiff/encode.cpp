// Little-endian strips, compressed in parallel, and then the directory. BigTIFF only where 4 GiB will not do.
#include "formats/color/icc.h"
#include "formats/common/byte_writer.h"
#include "formats/common/compression.h"
#include "formats/common/export_format.h"
#include "formats/common/export_options.h"
#include "formats/common/in_order.h"
#include "formats/common/lzw.h"
#include "formats/common/pack_bits.h"
#include "formats/tiff/predictor.h"

namespace texelkit::tiff {
namespace {

constexpr size_t kStripBytes = size_t{256} << 10;
// That of BigTIFF, since which form it will be is known only at the end.
constexpr size_t kHeaderBytes = 16;
constexpr uint8_t kSignature[8] = {'I', 'I', 42};
constexpr uint8_t kBigSignature[8] = {'I', 'I', 43, 0, 8};

struct Method {
  Compression compression;
  Predictor predictor = Predictor::None;
  int level = 0;
};

Method chooseMethod(const EncodeOptions& options, ComponentType type) {
  const std::string name = options.compression.value_or("deflate");
  const Predictor predictor = info(type).isFloat ? Predictor::Float : Predictor::Horizontal;
  if (name == "none") return {Compression::None};
  if (name == "packbits") return {Compression::PackBits};
  if (name == "lzw") return {Compression::Lzw, predictor};
  if (name == "zstd") return {Compression::Zstd, predictor, scaleEffort(options, 1, 19).value_or(3)};
  return {Compression::Deflate, predictor, scaleEffort(options, 1, 9).value_or(4)};
}

struct Strip {
  Buffer data;
  size_t bytes;
};

Strip compress(Buffer rows, size_t rowBytes, const Method& method) {
  const Bytes plain = rows.bytes();
  if (method.compression == Compression::None) return {std::move(rows), plain.size()};
  Strip strip{Buffer(std::max({lzwBound(plain.size()), zlibBound(plain.size()), zstdBound(plain.size()),
                               plain.size() / rowBytes * packBitsBound(rowBytes)})),
              0};
  const std::span<uint8_t> out(strip.data.data(), strip.data.size());
  if (method.compression == Compression::Deflate) {
    strip.bytes = zlibCompress(plain, out, method.level);
  } else if (method.compression == Compression::Zstd) {
    strip.bytes = zstdCompress(plain, out, method.level);
  } else if (method.compression == Compression::Lzw) {
    strip.bytes = lzwCompress(plain, out.data(), LzwDialect::Tiff);
  } else {
    // A run must not cross rows.
    for (size_t start = 0; start < plain.size(); start += rowBytes) {
      strip.bytes += packBits(plain.subspan(start, rowBytes), out.data() + strip.bytes);
    }
  }
  return strip;
}

// Writes long values at once, and the table that points to them last. Tags must come in rising order.
class DirectoryWriter {
 public:
  DirectoryWriter(Output& output, bool big) : output_(output), offsetBytes_(big ? 8 : 4) {
    if (output.size() % 2 != 0) output.write(ByteWriter().zeros(1).bytes());
  }

  void add(Tag tag, FieldType type, const std::vector<uint64_t>& values) {
    ByteWriter data;
    for (const uint64_t value : values)
      put(data, value, type == FieldType::Short ? 2 : type == FieldType::Long8 ? 8 : 4);
    addBytes(tag, type, values.size() / (type == FieldType::Rational ? 2 : 1), data);
  }

  void addBytes(Tag tag, FieldType type, size_t count, const ByteWriter& data) {
    put(table_, static_cast<uint16_t>(tag), 2);
    put(table_, static_cast<uint16_t>(type), 2);
    put(table_, count, offsetBytes_);
    if (data.size() <= offsetBytes_) {
      table_.append(data.bytes()).zeros(offsetBytes_ - data.size());
    } else {
      put(table_, output_.size(), offsetBytes_);
      output_.write(data.bytes());
    }
  }

  template <class T>
  void addShorts(Tag tag, T value, size_t count = 1) {
    add(tag, FieldType::Short, std::vector(count, static_cast<uint64_t>(value)));
  }

  void finish() {
    const uint64_t start = output_.size();
    const uint64_t entries = table_.size() / (4 + 2 * offsetBytes_);
    const uint64_t nextDirectory = 0;
    const bool big = offsetBytes_ == 8;
    output_.write(lowBytes(entries, big ? 8 : 2));
    output_.write(table_.bytes());
    output_.write(lowBytes(nextDirectory, offsetBytes_));
    output_.writeAt(0, Bytes(big ? kBigSignature : kSignature).first(offsetBytes_));
    output_.writeAt(offsetBytes_, lowBytes(start, offsetBytes_));
  }

 private:
  static Bytes lowBytes(const uint64_t& value, size_t count) {
    return {reinterpret_cast<const uint8_t*>(&value), count};
  }
  static void put(ByteWriter& writer, uint64_t value, size_t bytes) { writer.append(lowBytes(value, bytes)); }

  Output& output_;
  const size_t offsetBytes_;
  ByteWriter table_;
};

struct StripTable {
  int rows;
  std::vector<uint64_t> offsets;
  std::vector<uint64_t> sizes;
};

void writeDirectory(Output& output, Size size, PixelFormat format, const Method& method,
                    const StripTable& strips, const EncodeOptions& options) {
  const bool big = output.size() + 8 * strips.sizes.size() + 2048 > UINT32_MAX;
  const FieldType offsetType = big ? FieldType::Long8 : FieldType::Long;
  const TypeInfo& type = info(format.type);
  const size_t channels = format.channels();
  DirectoryWriter tags(output, big);
  tags.add(Tag::Width, FieldType::Long, {static_cast<uint64_t>(size.width)});
  tags.add(Tag::Height, FieldType::Long, {static_cast<uint64_t>(size.height)});
  tags.addShorts(Tag::BitsPerSample, 8 * type.bytes, channels);
  tags.addShorts(Tag::Compression, method.compression);
  tags.addShorts(Tag::Photometric, channels < 3 ? Photometric::BlackIsZero : Photometric::Rgb);
  tags.add(Tag::StripOffsets, offsetType, strips.offsets);
  tags.addShorts(Tag::SamplesPerPixel, channels);
  tags.add(Tag::RowsPerStrip, FieldType::Long, {static_cast<uint64_t>(strips.rows)});
  tags.add(Tag::StripByteCounts, offsetType, strips.sizes);
  // Baseline TIFF requires a resolution, for which 72 an inch is the customary "none".
  tags.add(Tag::XResolution, FieldType::Rational, {72, 1});
  tags.add(Tag::YResolution, FieldType::Rational, {72, 1});
  tags.addShorts(Tag::PlanarConfiguration, 1);
  tags.addShorts(Tag::ResolutionUnit, 2);
  if (method.predictor != Predictor::None) tags.addShorts(Tag::Predictor, method.predictor);
  if (format.hasAlpha()) {
    tags.addShorts(Tag::ExtraSamples,
                   options.premultiplied ? ExtraSample::AssociatedAlpha : ExtraSample::UnassociatedAlpha);
  }
  if (type.isSigned)
    tags.addShorts(Tag::SampleFormat, type.isFloat ? SampleFormat::Float : SampleFormat::Signed, channels);
  if (options.colorSpace) {
    const ByteWriter icc = color::writeIcc(*options.colorSpace, channels < 3);
    tags.addBytes(Tag::IccProfile, FieldType::Undefined, icc.size(), icc);
  }
  tags.finish();
}

}  // namespace

// The export rules, except that TIFF holds floats and signed values, and so need not clamp them.
PixelFormat fileFormat(PixelFormat image) {
  using enum ComponentType;
  PixelFormat format =
      exportFormat(image, {.grey = true, .greyAlpha = true, .alpha = true, .sixteenBits = true});
  const TypeInfo& type = info(image.type);
  if (type.isFloat) {
    format.type = image.type;
  } else if (type.isNormalized) {
    if (type.isSigned) format.type = type.bytes == 1 ? SInt8Norm : SInt16Norm;
  } else if (image.type != UInt8Int && image.type != UInt16Int) {
    format.type = type.fitsFloat() ? Float32 : Float64;
  }
  return format;
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  const PixelFormat format = fileFormat(image.format);
  const ExportConverter convert(image.format, format);
  const Method method = chooseMethod(options, format.type);
  const size_t channels = format.channels();
  const RowShape shape{image.width() * channels, channels, format.componentBytes()};
  StripTable strips{std::min(image.height(), static_cast<int>(divideRoundingUp(kStripBytes, shape.bytes())))};

  output.write(ByteWriter().zeros(kHeaderBytes).bytes());
  Reorderer<Strip> inOrder([&](const Strip& strip) {
    strips.offsets.push_back(output.size());
    strips.sizes.push_back(strip.bytes);
    output.write(strip.data.bytes().first(strip.bytes));
  });
  context.parallelFor(divideRoundingUp(image.height(), strips.rows), [&](size_t index) {
    const int top = static_cast<int>(index) * strips.rows;
    const size_t count = std::min(strips.rows, image.height() - top);
    Buffer rows(count * shape.bytes());
    const Buffer scratch(shape.bytes());
    convert(image.row(top), rows.data(), count * image.width());
    for (size_t y = 0; y < count; ++y) {
      applyPredictor(method.predictor, shape, rows.data() + y * shape.bytes(), scratch.data());
    }
    inOrder.add(index, compress(std::move(rows), shape.bytes(), method));
  });
  writeDirectory(output, image.size, format, method, strips, options);
}

}  // namespace texelkit::tiff
