#include "formats/exr/unpack.h"

#include "formats/common/byte_reader.h"
#include "formats/common/compression.h"
#include "formats/exr/predictor.h"
#include "formats/common/raster/samples.h"
#include "core/half.h"

namespace texelkit::exr {
namespace {

void unpackRle(Bytes packed, const Block& block, uint8_t* to) {
  const Buffer predicted(block.bytes());
  expandRuns(packed, {predicted.data(), predicted.size()});
  undoPredictor(predicted.data(), to, block.bytes());
}

// A row holds the differences of its samples, with a plane for each byte from the highest down.
template <class T, size_t kStoredBytes>
const uint8_t* sumBytePlanes(const uint8_t* from, uint8_t* to, size_t width) {
  T sum = 0;
  for (size_t x = 0; x < width; ++x) {
    for (size_t byte = 0; byte < kStoredBytes; ++byte) {
      sum += static_cast<T>(T{from[byte * width + x]} << 8 * (sizeof(T) - 1 - byte));
    }
    storeUnaligned(sum, to + x * sizeof(T));
  }
  return from + kStoredBytes * width;
}

void unpackPxr24(Bytes packed, const Block& block, uint8_t* to) {
  size_t bytes = 0;
  for (const Block::Plane& plane : block.planes()) {
    bytes += plane.channel->type == SampleType::Float ? plane.bytes() / 4 * 3 : plane.bytes();
  }
  const Buffer planes(bytes);
  zlibDecompress(packed, {planes.data(), bytes});
  const uint8_t* from = planes.data();
  block.forEachRow([&](const Block::Plane& plane, size_t offset) {
    constexpr std::array kByType{sumBytePlanes<uint32_t, 4>, sumBytePlanes<uint16_t, 2>,
                                 sumBytePlanes<uint32_t, 3>};
    from = kByType[static_cast<size_t>(plane.channel->type)](from, to + offset, plane.width);
  });
}

}  // namespace

void unpack(Compression compression, Bytes packed, const Block& block, uint8_t* to) {
  switch (compression) {
    case Compression::None:
      failDecode("expected a chunk of ", block.bytes(), " bytes, but got ", packed.size());
    case Compression::Rle:
      return unpackRle(packed, block, to);
    case Compression::Zips:
    case Compression::Zip:
      return unzip(packed, {to, block.bytes()});
    case Compression::Piz:
      return unpackPiz(packed, block, to);
    case Compression::Pxr24:
      return unpackPxr24(packed, block, to);
    case Compression::B44:
    case Compression::B44a:
      return unpackB44(packed, block, to);
    case Compression::Dwaa:
    case Compression::Dwab:
      return unpackDwa(packed, block, to);
  }
}

void unzip(Bytes packed, std::span<uint8_t> to) {
  const Buffer predicted(to.size());
  zlibDecompress(packed, {predicted.data(), to.size()});
  undoPredictor(predicted.data(), to.data(), to.size());
}

void expandRuns(Bytes packed, std::span<uint8_t> to) {
  ByteReader reader(packed);
  while (!to.empty()) {
    const int code = reader.little<int8_t>();
    const auto count = static_cast<size_t>(code < 0 ? -code : code + 1);
    if (count > to.size()) failDecode("a run goes beyond the end of its chunk");
    if (code < 0) {
      std::memcpy(to.data(), reader.take(count).data(), count);
    } else {
      std::memset(to.data(), reader.u8(), count);
    }
    to = to.subspan(count);
  }
}

void placePlane(const uint8_t* from, const Block::Plane& plane, uint8_t* to) {
  for (size_t y = 0; y < plane.height; ++y) {
    std::memcpy(to + plane.rows[y], from + y * plane.rowBytes(), plane.rowBytes());
  }
}

HalfTable tabulateHalves(double (*function)(double)) {
  HalfTable table;
  for (size_t bits = 0; bits < table.size(); ++bits) {
    const float value = halfToFloat(static_cast<uint16_t>(bits));
    table[bits] = std::isfinite(value) ? toHalf(function(value)) : 0;
  }
  return table;
}

}  // namespace texelkit::exr
