#include "formats/gpu/surface.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "formats/gpu/unpack.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

// Rows are decoded in pieces, so that the scratch memory stays in the cache however wide they are.
constexpr size_t kPieceBlocks = 256;

int sourceOf(const TexelFormat& format, int component) {
  const Channel channel = info(format.decoded().layout).channels[component];
  return format.swizzle.sources[channel == Channel::Lum ? 0 : static_cast<size_t>(channel)];
}

bool keepsComponents(const TexelFormat& format) {
  bool keeps = format.decoded().channels() == format.components;
  for (int i = 0; keeps && i < format.components; ++i) keeps = sourceOf(format, i) == i;
  return keeps;
}

// From unpacked texels to the image's pixels.
ByteShuffle planShuffle(const TexelFormat& format) {
  const PixelFormat decoded = format.decoded();
  const size_t size = decoded.componentBytes();
  const PixelBytes one = encodeColor({Layout::R, format.type}, {1, 1, 1, 1});
  ByteShuffle plan{.inBytes = format.unpackedBytes(), .outBytes = decoded.pixelBytes()};
  const size_t pixels = std::max<size_t>(1, 16 / std::max(plan.inBytes, plan.outBytes));
  plan.source.fill(ByteShuffle::kConstant);
  for (size_t i = 0; i < pixels * plan.outBytes; ++i) {
    const int source = sourceOf(format, static_cast<int>(i % plan.outBytes / size));
    if (source >= 0) {
      plan.source[i] = static_cast<uint8_t>(i / plan.outBytes * plan.inBytes + source * size + i % size);
    }
    if (source == Swizzle::kOne) plan.constant[i] = one[i % size];
  }
  return plan;
}

// Gathers pairs of texels as Y, Y, U, V.
void interleavePlanes(const Surface& surface, size_t y, size_t firstPair, size_t pairs, uint8_t* to) {
  const size_t size = info(surface.format.type).bytes;
  const size_t width = surface.size.width;
  const uint8_t* luma = surface.data.data() + y * width * size;
  const uint8_t* chroma =
      surface.data.data() + (surface.size.pixels() + y / 2 * ((width + 1) / 2 * 2)) * size;
  for (size_t x = 2 * firstPair; x < 2 * (firstPair + pairs); x += 2, to += 4 * size) {
    std::memcpy(to, luma + x * size, size);
    std::memcpy(to + size, luma + std::min(x + 1, width - 1) * size, size);
    std::memcpy(to + 2 * size, chroma + x * size, 2 * size);
  }
}

void reversePixels(uint8_t* row, size_t width, size_t pixelBytes) {
  for (uint8_t *left = row, *right = row + (width - 1) * pixelBytes; left < right; right -= pixelBytes) {
    left = std::swap_ranges(right, right + pixelBytes, left);
  }
}

class SurfaceDecoder {
 public:
  SurfaceDecoder(const Surface& surface, const Image& image)
      : surface_(surface),
        format_(surface.format),
        image_(image),
        plan_(planShuffle(format_)),
        copies_(keepsComponents(format_)),
        stride_(kPieceBlocks * format_.block.width * format_.unpackedBytes()),
        unpacked_(stride_ * format_.block.height),
        interleaved_(kPieceBlocks * format_.blockBytes) {}

  void decodeBlockRow(int blockRow) {
    const int top = blockRow * format_.block.height;
    const int bottom = std::min(top + format_.block.height, image_.height());
    const size_t across = format_.blocksAcross(surface_.size);
    for (size_t first = 0; first < across; first += kPieceBlocks) {
      const size_t blocks = std::min(kPieceBlocks, across - first);
      const size_t x = first * format_.block.width;
      const size_t pixels = std::min(blocks * format_.block.width, image_.width() - x);
      const uint8_t* from = unpack(blockRow, first, blocks);
      for (int y = top; y < bottom; ++y) {
        const uint8_t* texels = from + (y - top) * stride_;
        uint8_t* to = row(y) + x * plan_.outBytes;
        if (copies_) {
          std::memcpy(to, texels, pixels * plan_.outBytes);
        } else {
          rowKernels().shuffle(plan_, texels, to, pixels);
        }
      }
    }
    for (int y = top; surface_.rightToLeft && y < bottom; ++y) {
      reversePixels(row(y), image_.width(), plan_.outBytes);
    }
  }

 private:
  uint8_t* row(int y) const { return image_.row(surface_.bottomUp ? image_.height() - 1 - y : y); }

  const uint8_t* unpack(size_t blockRow, size_t first, size_t blocks) {
    const uint8_t* from = interleaved_.data();
    if (format_.packing == Packing::TwoPlanes) {
      interleavePlanes(surface_, blockRow, first, blocks, interleaved_.data());
    } else {
      const size_t pitch = format_.rowBytes(surface_.size) + surface_.rowPadding;
      from = surface_.data.data() + blockRow * pitch + first * format_.blockBytes;
    }
    if (format_.packing == Packing::Plain) return from;
    unpackBlocks(format_, from, blocks, unpacked_.data(), stride_);
    return unpacked_.data();
  }

  const Surface& surface_;
  const TexelFormat& format_;
  const Image& image_;
  const ByteShuffle plan_;
  const bool copies_;
  const size_t stride_;
  Buffer unpacked_;
  Buffer interleaved_;
};

}  // namespace

bool Surface::isImage() const {
  return format.packing == Packing::Plain && keepsComponents(format) && rowPadding == 0 && !rightToLeft &&
         !bottomUp;
}

Image decodeSurface(Context& context, const Surface& surface) {
  const TexelFormat& format = surface.format;
  Image image = context.newImage(surface.size, format.decoded());
  const size_t cost = image.rowBytes() * format.block.height * (format.packing == Packing::Plain ? 2 : 8);
  context.parallelRows(format.blocksDown(surface.size), cost, [&](int begin, int end) {
    SurfaceDecoder decoder(surface, image);
    for (int blockRow = begin; blockRow < end; ++blockRow) decoder.decodeBlockRow(blockRow);
  });
  return image;
}

int fullMipCount(Size size, uint32_t depth) {
  return static_cast<int>(std::bit_width(static_cast<uint32_t>(size.width | size.height) | depth));
}

}  // namespace texelkit
