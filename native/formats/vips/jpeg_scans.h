// libjpeg makes up the blocks that a scan lacks, with a warning that libvips cannot tell from a harmless one,
// and misses in the last rows. So we count the blocks ourselves.
#pragma once

#include <array>
#include <memory>

#include "formats/common/byte_reader.h"

namespace texelkit::jpeg {

class HuffmanTable;

// Four for DC, then four for AC.
using Tables = std::array<std::shared_ptr<const HuffmanTable>, 8>;

constexpr uint8_t kEndOfImage = 0xd9;
constexpr uint8_t kStartOfScan = 0xda;

constexpr bool startsFrame(uint8_t marker) {
  return marker >= 0xc0 && marker <= 0xcf && marker != 0xc4 && marker != 0xc8 && marker != 0xcc;
}

struct Segment {
  uint8_t marker;
  Bytes content;  // not fetched
};

// Passes over stray bytes, as decoders do, and over markers without a segment, but for the end of the image.
Segment nextSegment(ByteReader& reader);

// The standard tables, replaced by those in `stream`, which may be empty and holds no image.
Tables readTables(Bytes stream);

// Throws DECODE_FAILED unless the scans hold all coefficients of all blocks. The image may have as many
// pixels as `largest`.
void requireWholeScans(const Context& context, Bytes stream, Size largest, Tables tables);

}  // namespace texelkit::jpeg
