#include "formats/vips/jpeg_huffman.h"

#include <numeric>

namespace texelkit::jpeg {
namespace {

HuffmanTable::Entry entryOf(int length, uint8_t symbol) {
  return {static_cast<uint8_t>(length + (symbol & 15)), symbol};
}

// Tables K.3 to K.6: the counts, and the symbols up to where the rest follow in rising order.
std::vector<uint8_t> standardStart(bool ac, bool chroma) {
  if (!ac && !chroma) return {0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0};
  if (!ac) return {0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0};
  if (!chroma) {
    return {0,    2,    1,    3,    3,    2,    4,    3,    5,    5,    4,    4,    0,    0,
            1,    125,  0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06,
            0x13, 0x51, 0x61, 0x07, 0x22, 0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42,
            0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82};
  }
  return {0,    2,    1,    2,    4,    4,    3,    4,    7,    5,    4,    4,    0,    1,    2,
          119,  0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07,
          0x61, 0x71, 0x13, 0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23,
          0x33, 0x52, 0xf0, 0x15, 0x62, 0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1};
}

}  // namespace

void failScan() { failDecode("the data is truncated or damaged: a part of the image's scans is missing"); }

HuffmanTable::HuffmanTable(ByteReader& reader) {
  const Bytes counts = reader.take(16);
  const Bytes symbols = reader.take(std::accumulate(counts.begin(), counts.end(), 0));
  if (symbols.size() > symbols_.size()) failDecode("a Huffman table has more than 256 symbols");
  std::copy(symbols.begin(), symbols.end(), symbols_.begin());
  int code = 0;
  int index = 0;
  // Decoders mind too many codes only in a table that is used.
  for (int length = 1; length <= 16 && code + counts[length - 1] <= 1 << length; ++length, code *= 2) {
    for (int left = counts[length - 1]; left > 0; --left, ++code, ++index) {
      const int spare = kQuickBits - length;
      if (spare >= 0)
        std::fill_n(quick_.begin() + (code << spare), 1 << spare, entryOf(length, symbols[index]));
    }
    endCode_[length] = code;
    endIndex_[length] = index;
  }
}

std::shared_ptr<const HuffmanTable> HuffmanTable::standard(bool ac, bool chroma) {
  std::vector<uint8_t> segment = standardStart(ac, chroma);
  for (int symbol = 0; symbol < (ac ? 256 : 12); ++symbol) {
    const bool exists = !ac || ((symbol & 15) >= 1 && (symbol & 15) <= 10);
    if (exists && !std::count(segment.begin() + 16, segment.end(), symbol))
      segment.push_back(static_cast<uint8_t>(symbol));
  }
  ByteReader reader(segment);
  return std::make_shared<const HuffmanTable>(reader);
}

HuffmanTable::Entry HuffmanTable::findLong(uint64_t bits) const {
  for (int length = kQuickBits + 1; length <= 16; ++length) {
    const int beforeEnd = endCode_[length] - static_cast<int>(bits >> (64 - length));
    if (beforeEnd > 0) return entryOf(length, symbols_[endIndex_[length] - beforeEnd]);
  }
  failScan();
}

}  // namespace texelkit::jpeg
