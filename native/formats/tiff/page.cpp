#include "formats/tiff/page.h"

#include <set>

#include "formats/common/samples.h"

namespace texelkit::tiff {
namespace {

template <class T>
bool isOneOf(T value, std::initializer_list<T> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

std::string nameOf(uint16_t code, std::initializer_list<std::pair<int, const char*>> names) {
  for (const auto& [known, name] : names) {
    if (known == code) return name;
  }
  return std::to_string(code);
}

bool isNative(Compression compression) {
  using enum Compression;
  return isOneOf(compression, {None, Lzw, Deflate, PackBits, Zstd});
}

Compression readCompression(const Directory& tags) {
  using enum Compression;
  const auto code = static_cast<uint16_t>(tags.get(Tag::Compression, 1));
  const auto compression =
      static_cast<Compression>(code) == OldDeflate ? Deflate : static_cast<Compression>(code);
  if (!isNative(compression) && !isOneOf(compression, {CcittRle, CcittGroup3, CcittGroup4, CcittRleWords,
                                                       Jpeg, Next, ThunderScan, Webp})) {
    failUnsupported("the compression ", nameOf(code, {{6, "old-style JPEG"},
                                                      {32909, "PixarLog"},
                                                      {34661, "JBIG"},
                                                      {34676, "SGILog"},
                                                      {34677, "SGILog24"},
                                                      {34712, "JPEG 2000"},
                                                      {34887, "LERC"},
                                                      {34925, "LZMA"},
                                                      {50002, "JPEG XL"},
                                                      {52546, "JPEG XL"}}));
  }
  return compression;
}

Photometric readPhotometric(const Directory& tags, int samples) {
  using enum Photometric;
  const auto code = static_cast<uint16_t>(tags.get(Tag::Photometric, samples < 3 ? 1 : 2));
  const auto photometric = static_cast<Photometric>(code);
  if (!isOneOf(photometric, {WhiteIsZero, BlackIsZero, Rgb, Palette, Mask, Cmyk, YCbCr, CieLab, IccLab})) {
    failUnsupported("the colour space ", nameOf(code, {{10, "ITU Lab"},
                                                       {32803, "camera raw"},
                                                       {32844, "LogL"},
                                                       {32845, "LogLuv"},
                                                       {34892, "linear raw"}}));
  }
  if (photometric == Cmyk && (samples < 4 || tags.get(Tag::InkSet, 1) != 1))
    failUnsupported("ink other than CMYK");
  if (photometric >= YCbCr && samples < 3) failUnsupported("YCbCr or Lab without colour samples");
  return photometric;
}

// A tag with a value for each sample.
uint64_t commonValue(const Directory& tags, Tag tag, int samples, const char* what) {
  const uint64_t first = tags.get(tag, 1);
  for (uint64_t i = 1; i < std::min<uint64_t>(samples, tags.count(tag)); ++i) {
    if (tags.element(tag, i) != first) failUnsupported("a different ", what, " for each channel");
  }
  return first;
}

ComponentType sampleTypeOf(SampleFormat format, uint64_t bits) {
  using enum ComponentType;
  if (bits == 0) failDecode("the header declares samples of 0 bits");
  if (format == SampleFormat::Float) {
    if (bits != 16 && bits != 32 && bits != 64) failUnsupported(bits, "-bit float");
    return bits == 16 ? Float16 : bits == 32 ? Float32 : Float64;
  }
  if (format == SampleFormat::Signed) {
    if (!isOneOf<uint64_t>(bits, {8, 16, 32, 64})) failUnsupported("a signed ", bits, "-bit sample");
    return bits == 8 ? SInt8Norm : bits == 16 ? SInt16Norm : bits == 32 ? SInt32Norm : SInt64Norm;
  }
  if (format != SampleFormat::Unsigned && format != SampleFormat::Undefined) {
    failUnsupported("a complex or unknown sample format");
  }
  if (bits > 32 && bits != 64) failUnsupported("a ", bits, "-bit sample");
  return bits <= 8 ? UInt8Norm : bits <= 16 ? UInt16Norm : bits <= 32 ? UInt32Norm : UInt64Norm;
}

void chooseSamples(Page& page) {
  using enum Photometric;
  const Directory& tags = page.directory;
  int colors = page.photometric == Cmyk ? 4 : isOneOf(page.photometric, {Rgb, YCbCr, CieLab, IccLab}) ? 3 : 1;
  if (page.samples < colors) failDecode("expected ", colors, " samples a pixel, but got ", page.samples);
  std::optional<int> alpha;
  const auto extras =
      static_cast<int>(std::min<uint64_t>(page.samples - colors, tags.count(Tag::ExtraSamples)));
  for (int i = 0; i < extras && !alpha; ++i) {
    const uint64_t kind = tags.element(Tag::ExtraSamples, i);
    if (kind != 0) alpha = page.samples - extras + i;
    page.premultiplied = kind == static_cast<uint64_t>(ExtraSample::AssociatedAlpha);
  }
  // Bands of data are stored as grey with unspecified extras.
  if (page.photometric == BlackIsZero && page.samples >= 3 && alpha.value_or(3) >= 3) colors = 3;
  for (int i = 0; i < colors; ++i) page.usedSamples.push_back(i);
  page.hasAlpha = page.samples > colors;
  if (page.hasAlpha) page.usedSamples.push_back(alpha.value_or(colors));
}

void checkCombination(const Page& page) {
  using enum Photometric;
  const bool shortUnsigned = isOneOf(page.sampleType, {ComponentType::UInt8Norm, ComponentType::UInt16Norm});
  const bool wholeBytes = static_cast<size_t>(page.bits) == 8u * info(page.sampleType).bytes;
  const auto refuse = [&](const char* what) {
    failUnsupported(what, " with ", page.bits, "-bit ", info(page.sampleType).isFloat ? "float " : "",
                    "samples");
  };
  if (page.photometric == Palette && !shortUnsigned) refuse("a palette");
  if (page.photometric == Cmyk && !shortUnsigned) refuse("CMYK");
  if (page.photometric >= CieLab && !(shortUnsigned && wholeBytes)) refuse("Lab");
  if (page.photometric == YCbCr && page.bits != 8) refuse("YCbCr");
  if (page.compression == Compression::Jpeg && page.bits != 8) refuse("JPEG compression");
  if (page.predictor != Predictor::None && !wholeBytes) refuse("a predictor");
  if (page.predictor < Predictor::None || page.predictor > Predictor::Float) {
    failUnsupported("predictor ", static_cast<int>(page.predictor));
  }
  if (page.needsVips() && page.planar && page.photometric == YCbCr)
    failUnsupported("planar YCbCr with subsampling or this compression");
  if (page.needsVips() && page.tiled && page.planar) failUnsupported("this compression in planar tiles");
  if (page.needsVips() && page.photometric >= CieLab) failUnsupported("Lab with this compression");
}

Size readSize(const Directory& tags, Tag width, Tag height) {
  const auto side = [&](Tag tag) {
    return static_cast<int64_t>(std::min<uint64_t>(tags.get(tag, 0), INT64_MAX));
  };
  return declaredSize(side(width), side(height));
}

}  // namespace

Page::Page(Directory tags) : directory(std::move(tags)) {
  if (directory.has(Tag::DngVersion)) failUnsupported("DNG");
  if (directory.get(Tag::ImageDepth, 1) > 1) failUnsupported("a volume");
  size = readSize(directory, Tag::Width, Tag::Height);
  tiled = directory.has(Tag::TileWidth);
  const uint64_t stripRows = std::min<uint64_t>(directory.get(Tag::RowsPerStrip, 0) - 1, size.height - 1) + 1;
  chunkSize = tiled ? readSize(directory, Tag::TileWidth, Tag::TileHeight)
                    : Size{size.width, static_cast<int>(stripRows)};
  samples = static_cast<uint16_t>(directory.get(Tag::SamplesPerPixel, 1));
  planar = samples > 1 && directory.get(Tag::PlanarConfiguration, 1) == 2;
  compression = readCompression(directory);
  photometric = readPhotometric(directory, samples);
  const uint64_t depth = commonValue(directory, Tag::BitsPerSample, samples, "depth");
  sampleType = sampleTypeOf(
      static_cast<SampleFormat>(commonValue(directory, Tag::SampleFormat, samples, "type")), depth);
  bits = static_cast<int>(depth);
  if (isOneOf(compression, {Compression::Lzw, Compression::Deflate, Compression::Zstd})) {
    predictor = static_cast<Predictor>(directory.get(Tag::Predictor, 1));
  }
  chooseSamples(*this);
  checkCombination(*this);
}

bool Page::needsVips() const {
  const bool subsampled =
      photometric == Photometric::YCbCr &&
      (directory.get(Tag::YCbCrSubsampling, 2) != 1 || directory.element(Tag::YCbCrSubsampling, 1) != 1);
  return !isNative(compression) || subsampled;
}

PixelFormat Page::format() const {
  const bool mapped = photometric == Photometric::Palette || photometric == Photometric::Cmyk;
  return {layoutOfChannels(mapped ? 3 + hasAlpha : static_cast<int>(usedSamples.size())), sampleType};
}

Rect Page::chunkArea(size_t index) const {
  return frameOf(size).clip(static_cast<int64_t>(index % chunksAcross()) * chunkSize.width,
                            static_cast<int64_t>(index / chunksAcross()) * chunkSize.height, chunkSize.width,
                            chunkSize.height);
}

Bytes Page::chunkData(size_t index, int plane) const {
  // Early tiled files use the tags for strips.
  const bool tileTags = tiled && directory.has(Tag::TileOffsets);
  const Tag counts = tileTags ? Tag::TileByteCounts : Tag::StripByteCounts;
  const uint64_t position = plane * chunksPerPlane() + index;
  ByteReader reader(directory.file());
  const uint64_t offset = directory.element(tileTags ? Tag::TileOffsets : Tag::StripOffsets, position);
  if (offset == 0) failUnsupported("a sparse file, with a strip or tile left out,");
  reader.seek(offset);
  // Writers get the counts of uncompressed data wrong, or leave them out.
  if (compression == Compression::None && !needsVips()) {
    reader.require(chunkArea(index).height, chunkRowBytes());
    return reader.take(chunkArea(index).height * chunkRowBytes());
  }
  return directory.has(counts) ? reader.take(directory.element(counts, position)) : reader.takeRest();
}

Contents::Contents(const Directory& first) {
  constexpr uint64_t kReducedImage = 1;
  // Renderers' textures have their mip levels in the main list, and name their kind.
  const bool isTexture = first.has(Tag::TextureFormat);
  std::set<uint64_t> seen;
  // Tables that overlap could make the walk take quadratic time.
  uint64_t tableBytes = 0;
  const auto visit = [&](uint64_t offset) -> std::optional<Directory> {
    if (offset == 0 || !seen.insert(offset).second) return std::nullopt;
    Directory directory = first.at(offset);
    tableBytes += directory.tableBytes() + directory.count(Tag::SubDirectories);
    if (tableBytes > 2 * first.file().size()) failDecode("the directories overlap");
    return directory;
  };
  const auto isReduced = [](const Directory& tags) { return tags.get(Tag::SubfileType, 0) == kReducedImage; };
  try {
    uint64_t width = 0;
    for (auto tags = visit(first.offset()); tags; tags = visit(tags->nextOffset())) {
      const uint64_t previousWidth = std::exchange(width, tags->get(Tag::Width, 0));
      const bool isLevel = isTexture ? width <= previousWidth : isReduced(*tags) && width < previousWidth;
      if (pages.empty() || !isLevel) pages.emplace_back();
      pages.back().push_back(tags->offset());
      for (uint64_t i = 0; i < tags->count(Tag::SubDirectories); ++i) {
        const auto child = visit(tags->element(Tag::SubDirectories, i));
        if (child && isReduced(*child)) pages.back().push_back(child->offset());
      }
    }
  } catch (const Error&) {
    if (pages.empty()) throw;
    cutShort = true;
  }
}

}  // namespace texelkit::tiff
