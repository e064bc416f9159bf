// The tags of TIFF and BigTIFF, in either byte order. EXIF data has the same form.
#pragma once

#include <map>

#include "formats/common/byte_reader.h"

namespace texelkit::tiff {

enum class Tag : uint16_t {
  SubfileType = 254,
  Width = 256,
  Height = 257,
  BitsPerSample = 258,
  Compression = 259,
  Photometric = 262,
  FillOrder = 266,
  StripOffsets = 273,
  Orientation = 274,
  SamplesPerPixel = 277,
  RowsPerStrip = 278,
  StripByteCounts = 279,
  XResolution = 282,
  YResolution = 283,
  PlanarConfiguration = 284,
  ResolutionUnit = 296,
  Predictor = 317,
  ColorMap = 320,
  TileWidth = 322,
  TileHeight = 323,
  TileOffsets = 324,
  TileByteCounts = 325,
  SubDirectories = 330,
  InkSet = 332,
  ExtraSamples = 338,
  SampleFormat = 339,
  JpegTables = 347,
  YCbCrCoefficients = 529,
  YCbCrSubsampling = 530,
  ReferenceBlackWhite = 532,
  ImageDepth = 32997,
  TextureFormat = 33302,
  IccProfile = 34675,
  DngVersion = 50706,
};

enum class FieldType : uint16_t { Short = 3, Long = 4, Rational = 5, Undefined = 7, Long8 = 16 };

bool hasSignature(Bytes file);

class Directory {
 public:
  // The first of the file.
  explicit Directory(Bytes file);

  // Another of the same file.
  Directory at(uint64_t offset) const;
  uint64_t offset() const { return offset_; }
  // 0 after the last.
  uint64_t nextOffset() const { return next_; }
  // How much of the file the table of tags takes.
  uint64_t tableBytes() const { return tableBytes_; }

  Bytes file() const { return file_; }
  bool bigEndian() const { return file_[0] == 'M'; }
  // 4, or 8 in BigTIFF. The file's header has the first directory's offset at this position too.
  size_t offsetBytes() const { return offsetBytes_; }

  // Tags with values other than integers and rationals have none here, but for the bytes of a profile or of
  // JPEG tables.
  bool has(Tag tag) const { return fields_.contains(tag); }
  uint64_t count(Tag tag) const;
  uint64_t get(Tag tag, uint64_t fallback) const { return count(tag) > 0 ? element(tag, 0) : fallback; }
  uint64_t element(Tag tag, uint64_t index) const;
  // The fallback also stands in for a value that is not a proper rational.
  double rational(Tag tag, uint64_t index, double fallback) const;
  // Where the tag's values lie in the file.
  Bytes storage(Tag tag) const;

 private:
  struct Field {
    uint64_t offset;
    uint64_t count;
    size_t bytesEach;
    bool isRational;
  };

  Directory(Bytes file, size_t offsetBytes) : file_(file), offsetBytes_(offsetBytes) {}
  void read(uint64_t offset);
  uint64_t number(ByteReader& reader, size_t bytes) const;

  Bytes file_;
  size_t offsetBytes_ = 4;
  uint64_t offset_ = 0;
  uint64_t next_ = 0;
  uint64_t tableBytes_ = 0;
  std::map<Tag, Field> fields_;
};

// 1 if the data is absent or damaged.
int exifOrientation(Bytes exif);

}  // namespace texelkit::tiff
