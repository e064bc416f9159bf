// How one directory of a TIFF file stores its image.
#pragma once

#include "formats/tiff/directory.h"

namespace texelkit::tiff {

enum class Compression : uint16_t {
  None = 1,
  CcittRle = 2,
  CcittGroup3 = 3,
  CcittGroup4 = 4,
  Lzw = 5,
  Jpeg = 7,
  Deflate = 8,
  Next = 32766,
  CcittRleWords = 32771,
  PackBits = 32773,
  ThunderScan = 32809,
  OldDeflate = 32946,
  Zstd = 50000,
  Webp = 50001,
};

enum class Photometric : uint16_t {
  WhiteIsZero = 0,
  BlackIsZero = 1,
  Rgb = 2,
  Palette = 3,
  Mask = 4,
  Cmyk = 5,
  YCbCr = 6,
  CieLab = 8,
  IccLab = 9,
};

enum class Predictor : uint16_t { None = 1, Horizontal = 2, Float = 3 };
enum class SampleFormat : uint16_t { Unsigned = 1, Signed = 2, Float = 3, Undefined = 4 };
enum class ExtraSample : uint16_t { Unspecified = 0, AssociatedAlpha = 1, UnassociatedAlpha = 2 };

// Strips and tiles are both called chunks here.
struct Page {
  // Throws UNSUPPORTED_FORMAT for what neither we nor libvips can decode.
  explicit Page(Directory tags);

  // Fax, JPEG, subsampled colour and the like are libtiff's business.
  bool needsVips() const;
  // Of the imported image.
  PixelFormat format() const;

  int planes() const { return planar ? samples : 1; }
  int samplesPerPlane() const { return planar ? 1 : samples; }
  size_t chunksAcross() const { return static_cast<size_t>(divideRoundingUp(size.width, chunkSize.width)); }
  size_t chunksPerPlane() const { return chunksAcross() * divideRoundingUp(size.height, chunkSize.height); }
  size_t chunkRowBytes() const {
    return (static_cast<size_t>(chunkSize.width) * samplesPerPlane() * bits + 7) / 8;
  }
  // The part of the image in a chunk.
  Rect chunkArea(size_t index) const;
  Bytes chunkData(size_t index, int plane) const;

  Directory directory;
  Size size;
  Size chunkSize;
  bool tiled;
  int samples;
  int bits;
  bool planar;
  Compression compression;
  Photometric photometric;
  Predictor predictor = Predictor::None;
  // The type that holds a sample.
  ComponentType sampleType;
  // The samples that make up the image: those of the colour, then alpha if there is one.
  std::vector<int> usedSamples;
  bool hasAlpha = false;
  bool premultiplied = false;
};

// The directories of a file, by page and then by mip level.
struct Contents {
  explicit Contents(const Directory& first);

  std::vector<std::vector<uint64_t>> pages;
  // The list of directories leads to one that cannot be read.
  bool cutShort = false;
};

Image decode(Context& context, const Page& page);
PixelFormat fileFormat(PixelFormat image);
void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output);

}  // namespace texelkit::tiff
