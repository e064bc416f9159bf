#include "formats/exr/dwa_dct.h"

#include "formats/exr/unpack.h"
#include "formats/common/raster/samples.h"
#include "core/half.h"
#include "simd/rows.h"

namespace texelkit::exr {
namespace {

using Cell = std::array<float, 64>;

// The position of each coefficient, as in JPEG.
constexpr auto kZigZag = [] {
  std::array<uint8_t, 64> order{};
  size_t next = 0;
  for (int diagonal = 0; diagonal < 15; ++diagonal) {
    for (int i = 0; i <= diagonal; ++i) {
      const int y = diagonal % 2 ? i : diagonal - i;
      if (y < 8 && diagonal - y < 8) order[next++] = static_cast<uint8_t>(8 * y + diagonal - y);
    }
  }
  return order;
}();

// By frequency and position. The cosines of k * pi / 16, halved, are as the reference coder rounds them.
constexpr auto kBasis = [] {
  constexpr float kCosines[] = {0.5f,       0.4903927f, 0.4619398f,  0.4157349f, 0.3535536f,
                                0.2777855f, 0.1913422f, 0.09754573f, 0};
  Cell basis{};
  for (int frequency = 0; frequency < 8; ++frequency) {
    for (int x = 0; x < 8; ++x) {
      const int turn = frequency == 0 ? 4 : (2 * x + 1) * frequency % 32;
      const int angle = turn > 16 ? 32 - turn : turn;
      basis[8 * frequency + x] = angle > 8 ? -kCosines[16 - angle] : kCosines[angle];
    }
  }
  return basis;
}();

// Most coefficients are 0, so each of the others is transformed along its row as it is read.
Cell readCell(uint16_t mean, ByteReader& ac) {
  constexpr uint16_t kZeroRun = 0xff00;  // plus the length; alone it ends the cell
  Cell rows{};
  unsigned usedRows = 0;
  const auto add = [&](size_t position, uint16_t half) {
    const float value = halfToFloat(half);
    for (size_t x = 0; x < 8; ++x) rows[position / 8 * 8 + x] += value * kBasis[position % 8 * 8 + x];
    usedRows |= 1u << position / 8;
  };
  add(0, mean);
  for (size_t index = 1; index < 64;) {
    const auto code = ac.little<uint16_t>();
    if (code == kZeroRun) break;
    if (code > kZeroRun) {
      index += code - kZeroRun;
    } else {
      add(kZigZag[index++], code);
    }
  }
  Cell cell{};
  for (; usedRows != 0; usedRows &= usedRows - 1) {
    const size_t frequency = std::countr_zero(usedRows);
    for (size_t y = 0; y < 8; ++y) {
      for (size_t x = 0; x < 8; ++x) cell[8 * y + x] += rows[8 * frequency + x] * kBasis[8 * frequency + y];
    }
  }
  return cell;
}

// With the weights of Rec. 709.
void toRgb(std::array<Cell, 3>& cells) {
  for (size_t i = 0; i < 64; ++i) {
    const float luma = cells[0][i], blue = cells[1][i], red = cells[2][i];
    cells[0][i] = luma + 1.5747f * red;
    cells[1][i] = luma - 0.1873f * blue - 0.4682f * red;
    cells[2][i] = luma + 1.8556f * blue;
  }
}

// A gamma of 2.2 up to 1, and a logarithm above.
const HalfTable& toLinear() {
  static const HalfTable table = tabulateHalves([](double coded) {
    const double size = std::fabs(coded);
    return std::copysign(size <= 1 ? std::pow(size, 2.2) : std::exp(2.2 * (std::min(size, 8.0) - 1)), coded);
  });
  return table;
}

void storeCell(const Cell& cell, bool linearize, const Block::Plane& plane, size_t left, size_t top,
               uint8_t* to) {
  std::array<uint16_t, 64> halves;
  storeRow(ComponentType::Float16, cell.data(), reinterpret_cast<uint8_t*>(halves.data()), halves.size());
  if (linearize) {
    const HalfTable& table = toLinear();
    for (uint16_t& half : halves) half = table[half];
  }
  const size_t width = std::min<size_t>(8, plane.width - left);
  for (size_t y = top; y < std::min(top + 8, plane.height); ++y) {
    const uint16_t* from = &halves[8 * (y - top)];
    uint8_t* row = to + plane.rows[y] + left * plane.sampleBytes();
    if (plane.channel->type == SampleType::Half) {
      std::memcpy(row, from, 2 * width);
    } else {
      for (size_t x = 0; x < width; ++x) storeUnaligned(halfToFloat(from[x]), row + 4 * x);
    }
  }
}

}  // namespace

void decodeDctPlanes(std::span<const Block::Plane* const> planes, ByteReader& dc, ByteReader& ac,
                     uint8_t* to) {
  const Block::Plane& first = *planes[0];
  const size_t count = dctCells(first);
  const uint8_t* const means = dc.take(2 * count * planes.size()).data();
  const bool linearize = planes.size() == 3 || !first.channel->perceptuallyLinear;
  std::array<Cell, 3> cells;
  size_t index = 0;
  for (size_t top = 0; top < first.height; top += 8) {
    for (size_t left = 0; left < first.width; left += 8, ++index) {
      for (size_t c = 0; c < planes.size(); ++c) {
        cells[c] = readCell(loadUnaligned<uint16_t>(means + 2 * (c * count + index)), ac);
      }
      if (planes.size() == 3) toRgb(cells);
      for (size_t c = 0; c < planes.size(); ++c) storeCell(cells[c], linearize, *planes[c], left, top, to);
    }
  }
}

}  // namespace texelkit::exr
