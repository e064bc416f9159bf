#include "blocks/basis/etc1s/source.h"

#include <array>
#include <cstring>
#include <limits>

#include "simd/pixel_converter.h"

namespace texelkit::etc1s {
namespace {

// A strip's first row cannot know what the row above it will choose, so strips are not made too thin.
constexpr int kLeastStripRows = 16;
constexpr int kLeastStripBlocks = 1024;
constexpr int kPieceBlocks = 64;

// Four rows of RGBA.
using Piece = std::array<std::array<uint8_t, 16 * kPieceBlocks>, 4>;

// Repeats the last column and row to fill the blocks.
void loadPiece(const Image& image, const PixelConverter& convert, int left, int top, Piece& piece) {
  const int width = std::min(4 * kPieceBlocks, image.width() - left);
  for (int y = 0; y < 4; ++y) {
    uint8_t* row = piece[y].data();
    convert(image.at(left, std::min(top + y, image.height() - 1)), row, width);
    for (int x = width; x % 4 != 0; ++x) std::memcpy(row + 4 * x, row + 4 * (width - 1), 4);
  }
}

std::array<uint8_t, 64> planesOf(const Piece& piece, int block) {
  std::array<uint8_t, 64> texels{};
  for (int y = 0; y < 4; ++y) std::memcpy(&texels[16 * y], &piece[y][16 * block], 16);
  std::array<uint8_t, 64> planes{};
  for (int i = 0; i < 16; ++i) {
    for (int channel = 0; channel < 4; ++channel) planes[16 * channel + i] = texels[4 * i + channel];
  }
  return planes;
}

}  // namespace

void Source::layOut(const std::vector<Image>& images, bool withAlpha) {
  size_t count = 0;
  for (const bool isAlpha : {false, true}) {
    if (isAlpha) colorBlocks_ = count;
    if (isAlpha && !withAlpha) break;
    for (const Image& image : images) {
      const Size blocks{divideRoundingUp(image.width(), 4), divideRoundingUp(image.height(), 4)};
      const uint64_t weight = std::clamp<uint64_t>(images[0].size.pixels() / image.size.pixels() / 16, 1, 8);
      slices.push_back({blocks, count, isAlpha, static_cast<uint32_t>(weight), isAlpha});
      count += blocks.pixels();
    }
  }
  // A level's bytes are counted in 32 bits, and a block can take five.
  constexpr size_t kMaxBlocks = std::numeric_limits<uint32_t>::max() / 5;
  if (count > kMaxBlocks) {
    fail(ErrorCode::LimitExceeded, "ETC1S holds at most ", kMaxBlocks, " blocks, but got ", count);
  }
  for (const Slice& slice : slices) {
    const int rows = std::max(kLeastStripRows, kLeastStripBlocks / slice.blocks.width);
    for (int top = 0; top < slice.blocks.height; top += rows) {
      strips.push_back({&slice, top, std::min(top + rows, slice.blocks.height)});
    }
  }
}

Source::Found Source::load(const Context& context, const Image& image, const Strip& strip) const {
  const PixelConverter convert(image.format, {Layout::RGBA, ComponentType::UInt8Norm});
  Found found;
  Piece piece;
  size_t block = strip.begin();
  for (int y = strip.top; y < strip.bottom; ++y) {
    context.checkpoint();
    for (int x = 0; x < strip.slice->blocks.width; ++x, ++block) {
      if (x % kPieceBlocks == 0) loadPiece(image, convert, 4 * x, 4 * y, piece);
      const std::array<uint8_t, 64> planes = planesOf(piece, x % kPieceBlocks);
      std::memcpy(color_.data() + 48 * block, planes.data(), 48);
      found.color = found.color || std::memcmp(planes.data(), &planes[16], 32) != 0;
      if (alpha_.size() == 0) continue;
      std::memcpy(alpha_.data() + 16 * block, &planes[48], 16);
      for (int i = 48; i < 64; ++i) found.partialAlpha |= planes[i] != 0 && planes[i] != 255;
    }
  }
  return found;
}

Source::Source(Context& context, const std::vector<Image>& images, bool withAlpha) {
  layOut(images, withAlpha);
  color_ = Buffer(48 * colorBlocks_);
  if (withAlpha) alpha_ = Buffer(16 * colorBlocks_);
  const auto imageOf = [&](size_t strip) { return static_cast<size_t>(strips[strip].slice - slices.data()); };
  std::vector<Found> found(strips.size() / (withAlpha ? 2 : 1));
  context.parallelFor(found.size(),
                      [&](size_t i) { found[i] = load(context, images[imageOf(i)], strips[i]); });
  for (size_t i = 0; i < found.size(); ++i) {
    if (found[i].color) isGrey_ = false;
    if (found[i].partialAlpha) slices[images.size() + imageOf(i)].isCutOut = false;
  }
}

}  // namespace texelkit::etc1s
