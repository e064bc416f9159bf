#pragma once

#include "formats/codec.h"
#include "formats/common/raster/samples.h"

namespace texelkit::bmp {

enum class Coding { Rows, Rle4, Rle8, Rle24, Embedded };

struct Header {
  Size size;
  bool topDown = false;
  int bits = 0;
  Coding coding = Coding::Rows;
  std::array<uint32_t, 4> masks{};  // RGBA, above 8 bits
  bool alphaMayBeBlank = false;
  Palette palette;  // 256 entries, up to 8 bits
  Bytes fields;     // the header itself, to the end of the file
  Bytes pixels;     // to the end of the file
};

bool detect(Bytes file);
// Any of the headers from OS/2 1.x to Windows V5.
Header readHeader(Bytes file);

}  // namespace texelkit::bmp
