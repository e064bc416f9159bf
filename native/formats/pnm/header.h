#pragma once

#include "formats/common/byte_reader.h"

namespace texelkit::pnm {

enum class Coding { TextBits, Text, Bits, Binary, Floats };

struct Header {
  Size size;
  PixelFormat format;
  Coding coding = Coding::Binary;
  uint32_t maxValue = 1;
  bool bigEndian = true;
  bool cmyk = false;
  int depth = 1;  // samples per pixel in the file

  // In the text codings, the least that a row can take.
  uint64_t rowBytes() const;
};

// Whether "P", one of `kinds` and a separator start the bytes.
bool hasMagic(Bytes bytes, std::string_view kinds);
// Leaves the reader at the first sample.
Header readHeader(ByteReader& reader);

// Skips white space and comments.
void skipSeparators(ByteReader& reader);
// A decimal number after any separators. `what` names it in errors.
uint32_t readNumber(ByteReader& reader, const char* what);

}  // namespace texelkit::pnm
