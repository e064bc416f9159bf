#include <limits>

#include "formats/pnm/header.h"
#include "formats/pnm/pnm.h"
#include "formats/common/raster/samples.h"
#include "formats/common/samples.h"

namespace texelkit {
namespace pnm {
namespace {

bool isText(const Header& header) {
  return header.coding == Coding::Text || header.coding == Coding::TextBits;
}

struct Page {
  Header header;
  Bytes samples;  // to the end of the file
  int count = 0;  // of pages in the file
};

// Binary images may follow one another in a file.
Page findPage(Context& context, Bytes file, const DecodeOptions& options) {
  Page page;
  for (Bytes rest = file; page.count == 0 || (page.count < INT32_MAX && hasMagic(rest, "4567"));) {
    context.checkpoint();
    ByteReader reader(rest);
    const Header header = readHeader(reader);
    if (page.count++ == options.page) page = {header, rest.subspan(reader.position()), page.count};
    const uint64_t bytes = header.rowBytes() * header.size.height;
    if (isText(header) || bytes > reader.remaining()) break;
    reader.skip(bytes);
    skipSeparators(reader);
    rest = reader.passRest();
  }
  requirePageAndLevel(options, page.count, 1);
  return page;
}

void requireSample(uint32_t value, const Header& header) {
  if (value > header.maxValue) failDecode("expected samples up to ", header.maxValue, ", but got ", value);
}

void decodeTextBits(ByteReader& reader, uint8_t* to, size_t pixels) {
  for (size_t i = 0; i < pixels; ++i) {
    skipSeparators(reader);
    const uint8_t digit = reader.u8();
    if (digit != '0' && digit != '1')
      failDecode("expected 0 or 1 at byte ", reader.position() - 1, " of the pixels");
    to[i] = digit == '1' ? 0 : 255;
  }
}

template <class T>
void decodeIntegers(Context& context, const Header& header, ByteReader& reader, const Image& image) {
  constexpr uint32_t kMax = std::numeric_limits<T>::max();
  const size_t count = static_cast<size_t>(image.width()) * header.depth;
  std::vector<T> scaled;
  for (uint32_t value = 0; header.maxValue != kMax && value <= header.maxValue; ++value) {
    scaled.push_back(static_cast<T>(rescale(value, header.maxValue, kMax)));
  }
  const auto decodeRows = [&](int begin, int end, const auto& readRow) {
    const Scratch<T> inks(header.cmyk ? count : 0);
    for (int y = begin; y < end; ++y) {
      T* const row = reinterpret_cast<T*>(image.row(y));
      T* const samples = header.cmyk ? inks.data() : row;
      readRow(y, samples);
      if (!scaled.empty()) {
        requireSample(*std::max_element(samples, samples + count), header);
        for (size_t i = 0; i < count; ++i) samples[i] = scaled[samples[i]];
      }
      if (header.cmyk)
        cmykToRgb(reinterpret_cast<uint8_t*>(samples), image.row(y), image.width(), image.format);
    }
  };
  if (header.coding == Coding::Text) {
    return decodeRows(0, image.height(), [&](int y, T* to) {
      context.checkpoint();
      context.reportProgress(static_cast<double>(y) / image.height());
      for (size_t i = 0; i < count; ++i) {
        const uint32_t value = readNumber(reader, "a sample");
        requireSample(value, header);
        to[i] = static_cast<T>(value);
      }
    });
  }
  const uint8_t* const stored = reader.takeRest().data();
  context.parallelRows(image.height(), 2 * image.rowBytes(), [&](int begin, int end) {
    decodeRows(begin, end, [&](int y, T* to) {
      swapSampleBytes(stored + y * header.rowBytes(), reinterpret_cast<uint8_t*>(to), count, sizeof(T));
    });
  });
}

void decodeBitsOrFloats(Context& context, const Header& header, Bytes stored, const Image& image) {
  context.parallelRows(image.height(), 2 * image.rowBytes(), [&](int begin, int end) {
    for (int y = begin; y < end; ++y) {
      const uint8_t* from = stored.data() + y * header.rowBytes();
      uint8_t* const bottomUp = image.row(image.height() - 1 - y);
      if (header.coding == Coding::Bits) {
        expandInkBits(from, image.row(y), image.width());
      } else if (header.bigEndian) {
        swapSampleBytes(from, bottomUp, image.rowBytes() / sizeof(float), sizeof(float));
      } else {
        std::memcpy(bottomUp, from, image.rowBytes());
      }
    }
  });
}

ImageInfo inspect(Context& context, Bytes file, const DecodeOptions& options) {
  const Page page = findPage(context, file, options);
  ImageInfo found{page.header.size, page.header.format, page.count};
  if (page.header.coding == Coding::Floats) found.declared.colorSpace = ColorSpace::Linear;
  return found;
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  const Page page = findPage(context, file, options);
  const Header& header = page.header;
  ByteReader reader(page.samples);
  reader.require(header.size.height, header.rowBytes());
  const Image image = context.newImage(header.size, header.format);
  if (header.coding == Coding::TextBits) {
    for (int y = 0; y < image.height(); ++y) {
      context.checkpoint();
      decodeTextBits(reader, image.row(y), image.width());
    }
  } else if (header.coding == Coding::Bits || header.coding == Coding::Floats) {
    decodeBitsOrFloats(context, header, page.samples, image);
  } else if (header.format.componentBytes() == 1) {
    decodeIntegers<uint8_t>(context, header, reader, image);
  } else {
    decodeIntegers<uint16_t>(context, header, reader, image);
  }
  return image;
}

bool detectIntegers(Bytes file) { return hasMagic(file, "1234567"); }
bool detectFloats(Bytes file) { return hasMagic(file, "Ff"); }

}  // namespace
}  // namespace pnm

const Codec& pnmCodec() {
  static const auto* codec = new Codec{"PNM",        {"pnm", "ppm", "pgm", "pbm", "pam"},
                                       {},           pnm::detectIntegers,
                                       pnm::inspect, pnm::decode,
                                       encodePnm,    pnmHolds};
  return *codec;
}

const Codec& pfmCodec() {
  static const auto* codec =
      new Codec{"PFM", {"pfm"}, {}, pnm::detectFloats, pnm::inspect, pnm::decode, encodePfm, pfmHolds};
  return *codec;
}

}  // namespace texelkit
