#include "formats/psd/document.h"

namespace texelkit::psd {
namespace {

void readFileHeader(ByteReader& reader, Document& document) {
  reader.skip(4);
  const int version = reader.big<uint16_t>();
  if (version != 1 && version != 2) failUnsupported("version ", version);
  document.large = version == 2;
  reader.skip(6);
  document.channels = reader.big<uint16_t>();
  const auto height = reader.big<uint32_t>();
  document.size = declaredSize(reader.big<uint32_t>(), height);
  const int depth = document.depth = reader.big<uint16_t>();
  const int mode = reader.big<uint16_t>();
  if (mode == 5 || mode == 6 || mode > 9) failUnsupported("colour mode ", mode);
  document.mode = static_cast<Mode>(mode);

  const bool validDepth = document.mode == Mode::Bitmap    ? depth == 1
                          : document.mode == Mode::Indexed ? depth == 8
                                                           : depth == 8 || depth == 16 || depth == 32;
  if (!validDepth) failDecode("colour mode ", mode, " cannot have a depth of ", depth, " bits");
  if (document.channels < std::max(1, document.colorChannels()) || document.channels > 64) {
    failDecode("colour mode ", mode, " cannot have ", document.channels, " channels");
  }
}

void readResources(ByteReader reader, Document& document) {
  enum Id {
    kOldDisplayInfo = 1007,
    kIccProfile = 1039,
    kTransparentIndex = 1047,
    kVersionInfo = 1057,
    kDisplayInfo = 1077
  };
  constexpr uint8_t kSpotColor = 2;
  while (reader.remaining() >= 12) {
    reader.skip(4);
    const int id = reader.big<uint16_t>();
    reader.skip(reader.u8() | 1u);  // the name, padded
    const Bytes data = reader.pass(reader.big<uint32_t>());
    fetch(data.first(std::min<size_t>(data.size(), 17)));
    reader.skip(std::min(data.size() % 2, reader.remaining()));
    if (id == kIccProfile) document.icc = data;
    if (id == kTransparentIndex && data.size() >= 2) document.transparentIndex = data[0] << 8 | data[1];
    if (id == kVersionInfo && data.size() >= 5) document.lacksMergedImage = data[4] == 0;
    if (id == kOldDisplayInfo && data.size() >= 13) document.firstExtraIsSpotColor = data[12] == kSpotColor;
    if (id == kDisplayInfo && data.size() >= 17) document.firstExtraIsSpotColor = data[16] == kSpotColor;
  }
}

void readLayerSection(ByteReader reader, Document& document) {
  if (reader.remaining() >= (document.large ? 8 : 4)) {
    const uint64_t length = document.readLength(reader);
    document.layers = reader.pass(std::min<uint64_t>(length, reader.remaining()));
  }
  if (reader.remaining() >= 4) {
    const uint64_t globalMask = reader.big<uint32_t>();
    reader.skip(std::min<uint64_t>(globalMask, reader.remaining()));
  }
  // Documents of 16 and 32 bits keep their layers in a tagged block.
  forEachTaggedBlock(document, reader.passRest(), [&](std::string_view key, Bytes data) {
    if (key == "Lr16" || key == "Lr32" || key == "Layr") document.layers = data;
    if (key == "Mtrn" || key == "Mt16" || key == "Mt32") document.hasTransparency = true;
  });
  const int layerCount = document.layers.size() < 2 ? 0 : ByteReader(document.layers).big<int16_t>();
  document.hasTransparency |= layerCount < 0;
  document.lacksMergedImage &=
      layerCount != 0 && document.mode != Mode::Bitmap && document.mode != Mode::Indexed;
}

}  // namespace

int Document::colorChannels() const {
  if (mode == Mode::Multichannel) return std::min(channels, 3);
  return mode == Mode::Cmyk ? 4 : mode == Mode::Rgb || mode == Mode::Lab ? 3 : 1;
}

ComponentType Document::sampleType() const {
  return depth == 32   ? ComponentType::Float32
         : depth == 16 ? ComponentType::UInt16Norm
                       : ComponentType::UInt8Norm;
}

Document readDocument(Bytes file) {
  ByteReader reader(file);
  Document document;
  readFileHeader(reader, document);
  document.palette = reader.pass(reader.big<uint32_t>());
  readResources(ByteReader(reader.pass(reader.big<uint32_t>())), document);
  readLayerSection(ByteReader(reader.pass(document.readLength(reader))), document);
  document.merged = reader.passRest();
  return document;
}

void forEachTaggedBlock(const Document& document, Bytes blocks,
                        FunctionRef<void(std::string_view, Bytes)> visit) {
  constexpr std::string_view kWideKeys[] = {"LMsk", "Lr16", "Lr32", "Layr", "Mt16", "Mt32", "Mtrn",
                                            "Alph", "FMsk", "lnk2", "FEid", "FXid", "PxSD"};
  ByteReader reader(blocks);
  while (reader.remaining() >= 12) {
    // Writers differ in how they pad a block.
    if (reader.peek() == 0) {
      reader.skip(1);
      continue;
    }
    const std::string_view signature = reader.text(4);
    const std::string_view key = reader.text(4);
    const bool wide = document.large &&
                      (signature == "8B64" || std::count(std::begin(kWideKeys), std::end(kWideKeys), key));
    if ((signature != "8BIM" && signature != "8B64") || (wide && reader.remaining() < 8)) return;
    const uint64_t length = wide ? reader.big<uint64_t>() : reader.big<uint32_t>();
    if (length > reader.remaining()) return;
    visit(key, reader.pass(length));
  }
}

}  // namespace texelkit::psd
