#include "ops/sub_image.h"

#include <cstring>
#include <vector>

#include "ops/edit.h"
#include "simd/pixel_converter.h"
#include "simd/stored.h"

namespace texelkit {
namespace {

// Pixels from `source` on that land from `target` on, in reverse order if `mirrored`.
struct Landing {
  int source;
  int target;
  int count;
  bool mirrored;
};

// Where a piece's pixels land along one axis, within [begin, end). No two land on the same place.
std::vector<Landing> land(int pieceSize, int64_t at, int size, EdgeFilter edge, int begin, int end) {
  const bool comesBack = edge == EdgeFilter::Repeat || edge == EdgeFilter::Mirror;
  // Later pixels cover earlier ones, and those that land directly cover all others.
  std::vector<int> sources(size, kOutside);
  for (int i = 0; comesBack && i < pieceSize; ++i) sources[resolveEdge(at + i, size, edge)] = i;
  for (int64_t i = std::max<int64_t>(0, at); i < std::min<int64_t>(size, at + pieceSize); ++i) {
    sources[i] = static_cast<int>(i - at);
  }

  std::vector<Landing> landings;
  for (int target = begin, count = 1; target < end; target += count) {
    count = 1;
    const int source = sources[target];
    if (source == kOutside) continue;
    const int step = source > 0 && target + 1 < end && sources[target + 1] == source - 1 ? -1 : 1;
    while (target + count < end && source + step * count >= 0 &&
           sources[target + count] == source + step * count)
      ++count;
    landings.push_back({step == 1 ? source : source - count + 1, target, count, step == -1});
  }
  return landings;
}

void placeRun(const PixelConverter& convert, const Image& piece, int sourceY, const Landing& run,
              const Image& result, int y) {
  if (!run.mirrored) return convert(piece.at(run.source, sourceY), result.at(run.target, y), run.count);
  constexpr int kChunkPixels = 256;
  alignas(64) uint8_t converted[kChunkPixels * kMaxPixelBytes];
  for (int done = 0; done < run.count; done += kChunkPixels) {
    const int pixels = std::min(kChunkPixels, run.count - done);
    convert(piece.at(run.source + done, sourceY), converted, pixels);
    storedKernels().reverse(converted, result.at(run.target + run.count - done - pixels, y), pixels,
                            result.format.pixelBytes());
  }
}

}  // namespace

Image crop(Context& context, const Image& image, Rect area) {
  if (area == image.frame()) return image;
  Image result = context.newImage(area.size(), image.format);
  context.parallelRows(area.height, result.rowBytes(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y)
      std::memcpy(result.row(y), image.at(area.x, area.y + y), result.rowBytes());
  });
  return result;
}

Image paste(Context& context, const Image& image, const Image& piece, int64_t x, int64_t y, EdgeFilter edge) {
  const Rect region = image.region();
  const std::vector<Landing> columns = land(piece.width(), x, image.width(), edge, region.x, region.right());
  const std::vector<Landing> rows = land(piece.height(), y, image.height(), edge, region.y, region.bottom());
  if (columns.empty() || rows.empty()) return image;

  const PixelConverter convert(piece.format, image.format);
  // An image that is also the piece has more owners than one that may be overwritten.
  Image result = beginEdit(context, image, Rect{});
  for (const Landing& band : rows) {
    context.parallelRows(band.count, piece.rowBytes(), [&](int begin, int end) {
      for (int i = begin; i < end; ++i) {
        const int sourceY = band.source + (band.mirrored ? band.count - 1 - i : i);
        for (const Landing& run : columns) placeRun(convert, piece, sourceY, run, result, band.target + i);
      }
    });
  }
  return result;
}

}  // namespace texelkit
