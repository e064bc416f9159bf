#include "ops/environment/sheet.h"

#include <algorithm>
#include <cstring>

#include "ops/environment/radiance.h"

namespace texelkit {
namespace {

struct Cell {
  int column;
  int row;
  bool upsideDown = false;
};

struct Arrangement {
  int columns;
  int rows;
  std::array<Cell, kCubeFaces> cells;
};

constexpr Arrangement kArrangements[] = {
    {4, 3, {{{2, 1}, {0, 1}, {1, 0}, {1, 2}, {1, 1}, {3, 1}}}},
    {3, 4, {{{2, 1}, {0, 1}, {1, 0}, {1, 2}, {1, 1}, {1, 3, true}}}},
    {6, 1, {{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}}}},
    {1, 6, {{{0, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}}}},
};

const Arrangement& arrangementOf(Size size) {
  for (const Arrangement& each : kArrangements) {
    if (int64_t{size.width} * each.rows == int64_t{size.height} * each.columns) return each;
  }
  const int side = std::max(1, std::max(size.width, size.height) / 4);
  fail(ErrorCode::InvalidArgument,
       "expected a cross (4:3 or 3:4) or a strip (6:1 or 1:6) of square faces, such as ",
       Size{4 * side, 3 * side}, " or ", Size{6 * side, side}, ", but got ", size);
}

void moveFaces(Context& context, const Image& sheet, const Arrangement& arrangement,
               std::span<const Image> faces, bool toSheet) {
  const int size = faces[0].width();
  const size_t rowBytes = faces[0].rowBytes();
  const size_t pixelBytes = sheet.format.pixelBytes();
  context.parallelRows(kCubeFaces * size, rowBytes, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      const Cell cell = arrangement.cells[row / size];
      const int y = row % size;
      uint8_t* from = sheet.at(cell.column * size, cell.row * size + (cell.upsideDown ? size - 1 - y : y));
      uint8_t* to = faces[row / size].row(y);
      if (toSheet) std::swap(from, to);
      if (!cell.upsideDown) std::memcpy(to, from, rowBytes);
      for (size_t at = 0; cell.upsideDown && at < rowBytes; at += pixelBytes)
        std::memcpy(to + at, from + rowBytes - pixelBytes - at, pixelBytes);
    }
  });
}

}  // namespace

std::vector<Image> sheetToCube(Context& context, const Image& sheet) {
  const Arrangement& arrangement = arrangementOf(sheet.size);
  const int size = reserveCube(context, sheet.width() / arrangement.columns, sheet.format);
  std::vector<Image> faces = newFaces(context, size, sheet.format);
  moveFaces(context, sheet, arrangement, faces, /*toSheet=*/false);
  return faces;
}

Image cubeToSheet(Context& context, std::span<const Image> faces, SheetLayout layout) {
  const Arrangement& arrangement = kArrangements[static_cast<int>(layout)];
  const int64_t size = faces[0].width();
  Image sheet = context.newImage(context.checkSize(size * arrangement.columns, size * arrangement.rows),
                                 faces[0].format);
  const double cleared = arrangement.columns * arrangement.rows > kCubeFaces ? 0.5 : 0;
  if (cleared > 0) {
    const Context::Stage stage(context, 0, cleared);
    context.parallelRanges(sheet.byteLength(), 1, [&](size_t begin, size_t end) {
      std::memset(sheet.data() + begin, 0, end - begin);
    });
  }
  const Context::Stage stage(context, cleared, 1);
  moveFaces(context, sheet, arrangement, faces, /*toSheet=*/true);
  return sheet;
}

}  // namespace texelkit
