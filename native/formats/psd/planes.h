#pragma once

#include "formats/psd/document.h"

namespace texelkit::psd {

// The compressed channels of the merged image, or one of a layer. Threads may read rows side by side.
class Planes {
 public:
  // Checks that `data`, which starts with the compression method, can hold them.
  Planes(const Document& document, Bytes data, Size size, int count);

  // Gives little-endian samples, and for a bitmap 8-bit grey.
  void readRow(int plane, int y, uint8_t* to) const;

 private:
  enum class Method { Raw, PackBits, Zip, ZipPredicted };

  void findPackedRows(ByteReader& reader, size_t rows, bool wideCounts);
  void undoPrediction(const uint8_t* from, uint8_t* to) const;

  Size size_;
  int depth_;
  size_t rowBytes_;
  Method method_;
  Bytes data_;
  Buffer inflated_;
  std::vector<uint64_t> rowStarts_;  // of packed rows, and the end of the last
};

}  // namespace texelkit::psd
