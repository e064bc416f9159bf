#include "formats/psd/planes.h"

#include "formats/common/compression.h"
#include "formats/common/pack_bits.h"
#include "formats/common/raster/samples.h"

namespace texelkit::psd {

Planes::Planes(const Document& document, Bytes data, Size size, int count)
    : size_(size),
      depth_(document.depth),
      rowBytes_(divideRoundingUp<size_t>(size_t{1} * size.width * depth_, 8)) {
  ByteReader reader(data);
  const int method = reader.big<uint16_t>();
  if (method > 3) failUnsupported("compression method ", method);
  method_ = static_cast<Method>(method);
  const size_t rows = static_cast<size_t>(size.height) * count;
  if (method_ == Method::Raw) {
    reader.require(rows, rowBytes_);
    data_ = reader.takeRest();
  } else if (method_ == Method::PackBits) {
    findPackedRows(reader, rows, document.large);
  } else {
    if (rows > reader.remaining() * kMaxDeflateRatio / rowBytes_) {
      failDecode(reader.remaining(), " bytes of zlib data cannot hold ", size, " pixels");
    }
    if (depth_ == 1 && method_ == Method::ZipPredicted) failUnsupported("prediction in a bitmap");
    inflated_ = Buffer(rows * rowBytes_);
    zlibDecompress(reader.takeRest(), {inflated_.data(), inflated_.size()});
    data_ = inflated_.bytes();
  }
}

void Planes::findPackedRows(ByteReader& reader, size_t rows, bool wideCounts) {
  reader.require(rows, wideCounts ? 4 : 2);
  const size_t leastBytes = 2 * divideRoundingUp<size_t>(rowBytes_, 128);
  rowStarts_.assign(1, 0);
  for (size_t row = 0; row < rows; ++row) {
    const uint32_t bytes = wideCounts ? reader.big<uint32_t>() : reader.big<uint16_t>();
    if (bytes < leastBytes)
      failDecode("a packed row of ", bytes, " bytes cannot hold ", size_.width, " pixels");
    rowStarts_.push_back(rowStarts_.back() + bytes);
  }
  data_ = reader.take(rowStarts_.back());
}

// Samples are differences from the left. Floats are first split into four planes of bytes.
void Planes::undoPrediction(const uint8_t* from, uint8_t* to) const {
  const auto width = static_cast<size_t>(size_.width);
  if (depth_ == 16) {
    uint16_t sum = 0;
    for (size_t i = 0; i < rowBytes_; i += 2) {
      sum = static_cast<uint16_t>(sum + (from[i] << 8 | from[i + 1]));
      storeUnaligned(sum, to + i);
    }
    return;
  }
  const size_t step = depth_ / 8;
  uint8_t sum = 0;
  for (size_t byte = step; byte-- > 0;) {
    for (size_t x = 0; x < width; ++x) to[x * step + byte] = sum += *from++;
  }
}

void Planes::readRow(int plane, int y, uint8_t* to) const {
  const size_t row = static_cast<size_t>(plane) * size_.height + y;
  const uint8_t* stored = to;
  Buffer bits;
  if (method_ == Method::PackBits) {
    if (depth_ == 1) bits = Buffer(rowBytes_);
    uint8_t* const unpacked = depth_ == 1 ? bits.data() : to;
    unpackBits(data_.subspan(rowStarts_[row], rowStarts_[row + 1] - rowStarts_[row]), {unpacked, rowBytes_});
    stored = unpacked;
  } else {
    stored = data_.data() + row * rowBytes_;
  }
  if (depth_ == 1) return expandInkBits(stored, to, size_.width);
  if (method_ == Method::ZipPredicted) return undoPrediction(stored, to);
  swapSampleBytes(stored, to, size_.width, depth_ / 8);
}

}  // namespace texelkit::psd
