#include "formats/pnm/header.h"

#include "formats/common/raster/samples.h"

namespace texelkit::pnm {
namespace {

bool isSpace(uint8_t c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool isDigit(uint8_t c) { return c >= '0' && c <= '9'; }

// Stops before the end of the line.
void skipComment(ByteReader& reader) {
  while (!reader.atEnd() && reader.peek() != '\n' && reader.peek() != '\r') reader.skip(1);
}

std::string_view readWord(ByteReader& reader) {
  skipSeparators(reader);
  ByteReader start = reader;
  while (!isSpace(reader.peek())) reader.skip(1);
  return start.text(reader.position() - start.position());
}

void readPamFields(ByteReader& reader, Header& header) {
  uint32_t width = 0, height = 0, depth = 0;
  header.maxValue = 0;
  for (std::string_view key = readWord(reader); key != "ENDHDR"; key = readWord(reader)) {
    if (key == "WIDTH") {
      width = readNumber(reader, "the width");
    } else if (key == "HEIGHT") {
      height = readNumber(reader, "the height");
    } else if (key == "DEPTH") {
      depth = readNumber(reader, "the depth");
    } else if (key == "MAXVAL") {
      header.maxValue = readNumber(reader, "the maximum value");
    } else if (key == "TUPLTYPE") {
      header.cmyk |= reader.textUntil('\n').find("CMYK") != std::string_view::npos;
    } else {
      failDecode("expected a header line of WIDTH, HEIGHT, DEPTH, MAXVAL, TUPLTYPE or ENDHDR");
    }
  }
  reader.textUntil('\n');
  header.size = declaredSize(width, height);
  if (depth < (header.cmyk ? 4 : 1)) failDecode("the header declares a depth of ", depth);
  if (depth > (header.cmyk ? 5 : 4)) failUnsupported("a depth of ", depth, " samples per pixel");
  header.depth = static_cast<int>(depth);
}

// Only the sign counts: the magnitude is a unit, which is not applied.
bool readByteOrderIsBig(ByteReader& reader) {
  const std::string_view scale = readWord(reader);
  const std::string_view mantissa = scale.substr(0, scale.find_first_of("eE"));
  if (scale.find_first_not_of("+-.0123456789eE") != scale.npos ||
      mantissa.find_first_of("123456789") == scale.npos) {
    failDecode("expected the scale to be a number other than 0");
  }
  return scale[0] != '-';
}

// One white space character ends the header; a comment may come before it.
void skipHeaderEnd(ByteReader& reader, const Header& header) {
  if (reader.peek() == '#') skipComment(reader);
  const uint8_t last = reader.u8();
  if (!isSpace(last)) failDecode("expected white space after the header");
  // A header written as Windows text ends with two, which only the file's length can tell from a sample.
  if (last == '\r' && reader.remaining() == header.rowBytes() * header.size.height + 1 &&
      reader.peek() == '\n') {
    reader.skip(1);
  }
}

}  // namespace

uint64_t Header::rowBytes() const {
  const uint64_t samples = static_cast<uint64_t>(size.width) * depth;
  if (coding == Coding::Bits) return divideRoundingUp<uint64_t>(samples, 8);
  return coding == Coding::Text ? samples : samples * format.componentBytes();
}

bool hasMagic(Bytes bytes, std::string_view kinds) {
  return bytes.size() >= 3 && fetch(bytes.first(3))[0] == 'P' &&
         kinds.find(static_cast<char>(bytes[1])) != kinds.npos && (isSpace(bytes[2]) || bytes[2] == '#');
}

void skipSeparators(ByteReader& reader) {
  while (!reader.atEnd() && (isSpace(reader.peek()) || reader.peek() == '#')) {
    if (reader.u8() == '#') skipComment(reader);
  }
}

uint32_t readNumber(ByteReader& reader, const char* what) {
  skipSeparators(reader);
  if (!isDigit(reader.peek())) failDecode("expected ", what, " as a number at byte ", reader.position());
  uint64_t value = 0;
  while (!reader.atEnd() && isDigit(reader.peek())) {
    value = value * 10 + (reader.u8() - '0');
    if (value > UINT32_MAX) failDecode(what, " at byte ", reader.position(), " is too large");
  }
  return static_cast<uint32_t>(value);
}

Header readHeader(ByteReader& reader) {
  Header header;
  const char kind = reader.text(2)[1];
  if (kind == '7') {
    readPamFields(reader, header);
  } else {
    const uint32_t width = readNumber(reader, "the width");
    header.size = declaredSize(width, readNumber(reader, "the height"));
    header.depth = kind == '3' || kind == '6' || kind == 'F' ? 3 : 1;
    if (kind == 'F' || kind == 'f') {
      header.coding = Coding::Floats;
      header.bigEndian = readByteOrderIsBig(reader);
    } else if (kind == '1' || kind == '4') {
      header.coding = kind == '1' ? Coding::TextBits : Coding::Bits;
    } else {
      header.coding = kind <= '3' ? Coding::Text : Coding::Binary;
      header.maxValue = readNumber(reader, "the maximum value");
    }
  }
  if (header.maxValue < 1 || header.maxValue > 65535) {
    failDecode("expected a maximum value from 1 to 65535, but got ", header.maxValue);
  }
  const int channels = header.depth - header.cmyk;
  header.format = {plainLayout(channels <= 2, channels % 2 == 0),
                   header.maxValue > 255 ? ComponentType::UInt16Norm : ComponentType::UInt8Norm};
  if (header.coding == Coding::Floats) header.format.type = ComponentType::Float32;
  if (kind != '7') skipHeaderEnd(reader, header);
  return header;
}

}  // namespace texelkit::pnm
