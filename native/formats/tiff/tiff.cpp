#include "formats/tiff/tiff.h"

#include "formats/color/icc.h"
#include "formats/common/orientation.h"
#include "formats/tiff/page.h"
#include "formats/vips/formats.h"
#include "formats/vips/jpeg_scans.h"

namespace texelkit {
namespace {

using tiff::Tag;

struct Choice {
  tiff::Page page;
  int pages;
  int levels;

  Orientation orientation(const DecodeOptions& options) const {
    try {
      return {static_cast<int64_t>(page.directory.get(Tag::Orientation, 1)), options};
    } catch (const Error&) {
      if (options.autoOrient) throw;
      return {1, options};
    }
  }
};

Choice choose(Bytes file, const DecodeOptions& options) {
  const tiff::Directory first(file);
  const tiff::Contents contents(first);
  const auto pages = static_cast<int>(contents.pages.size());
  const std::vector<uint64_t>& offsets = contents.pages[std::min(options.page, pages - 1)];
  const auto levels = static_cast<int>(offsets.size());
  if (contents.cutShort && (options.page >= pages || options.level >= levels)) {
    failDecode("the list of pages and levels is truncated or damaged");
  }
  requirePageAndLevel(options, pages, levels);
  return {tiff::Page(first.at(offsets[options.level])), pages, levels};
}

// A copy of the file that begins with this page, and whose alpha libvips has no reason to divide by.
Buffer copyForVips(const tiff::Page& page) {
  const tiff::Directory& tags = page.directory;
  Buffer copy(tags.file().size());
  std::memcpy(copy.data(), tags.file().data(), copy.size());
  const auto overwrite = [&](size_t position, size_t bytes, uint64_t value) {
    for (size_t i = 0; i < bytes; ++i, value >>= 8) {
      copy.data()[position + (tags.bigEndian() ? bytes - 1 - i : i)] = static_cast<uint8_t>(value);
    }
  };
  overwrite(tags.offsetBytes(), tags.offsetBytes(), tags.offset());
  for (uint64_t i = 0, count = tags.count(Tag::ExtraSamples); i < count; ++i) {
    const Bytes values = tags.storage(Tag::ExtraSamples);
    const size_t bytes = values.size() / count;
    overwrite(values.data() - tags.file().data() + i * bytes, bytes,
              static_cast<uint64_t>(tiff::ExtraSample::UnassociatedAlpha));
  }
  return copy;
}

Image decodeThroughVips(Context& context, const tiff::Page& page) {
  const bool jpeg = page.compression == tiff::Compression::Jpeg;
  const Bytes tables =
      jpeg && page.directory.has(Tag::JpegTables) ? page.directory.storage(Tag::JpegTables) : Bytes();
  const jpeg::Tables shared = jpeg::readTables(tables);
  // libtiff makes up what a truncated file lacks.
  for (int plane = 0; plane < page.planes(); ++plane) {
    for (size_t i = 0; i < page.chunksPerPlane(); ++i) {
      const Bytes data = page.chunkData(i, plane);
      if (jpeg) jpeg::requireWholeScans(context, data, page.chunkSize, shared);
    }
  }
  return readTiffWithVips(context, copyForVips(page).bytes(), page.size, page.format());
}

const char* nameOf(tiff::Compression compression) {
  using enum tiff::Compression;
  constexpr std::pair<tiff::Compression, const char*> kNames[] = {
      {None, "none"}, {Lzw, "lzw"},   {Deflate, "deflate"}, {PackBits, "packbits"},      {Zstd, "zstd"},
      {Jpeg, "jpeg"}, {Webp, "webp"}, {Next, "next"},       {ThunderScan, "thunderscan"}};
  for (const auto& [known, name] : kNames) {
    if (known == compression) return name;
  }
  return "ccitt";
}

Declared declareColor(const tiff::Page& page) {
  using enum tiff::Photometric;
  if (page.photometric == CieLab || page.photometric == IccLab) return {ColorSpace::Srgb};
  if (!page.directory.has(Tag::IccProfile)) return {};
  if (page.directory.count(Tag::IccProfile) > color::kMostIccBytes)
    return color::declareUnusable(color::kOversizedIcc);
  try {
    return color::declareIcc(page.directory.storage(Tag::IccProfile),
                             page.photometric == Cmyk ? color::Samples::Inks : color::Samples::AsStored);
  } catch (const Error&) {
    return color::declareUnusable(color::kDamagedIcc);
  }
}

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  const Choice choice = choose(file, options);
  const tiff::Page& page = choice.page;
  ImageInfo stored{page.size, page.format(), choice.pages, choice.levels};
  stored.compression = nameOf(page.compression);
  stored.declared = declareColor(page);
  stored.declared.premultiplied = page.premultiplied;
  return choice.orientation(options).apply(stored);
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  const Choice choice = choose(file, options);
  const tiff::Page& page = choice.page;
  return choice.orientation(options).apply(
      context, page.needsVips() ? decodeThroughVips(context, page) : tiff::decode(context, page));
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  return options.compression == "jpeg" ? jpegHolds(image, options) : Holding{tiff::fileFormat(image)};
}

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  if (options.compression == "jpeg") return writeJpegTiffWithVips(context, image, options, output);
  tiff::encode(context, image, options, output);
}

}  // namespace

const Codec& tiffCodec() {
  static const auto* codec = new Codec{.name = "TIFF",
                                       .extensions = {"tif", "tiff"},
                                       .compressions = {"none", "deflate", "lzw", "packbits", "zstd", "jpeg"},
                                       .detect = tiff::hasSignature,
                                       .inspect = inspect,
                                       .decode = decode,
                                       .encode = encode,
                                       .holds = holds};
  return *codec;
}

}  // namespace texelkit
