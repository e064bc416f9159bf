#include <limits>

#include "formats/common/byte_reader.h"
#include "formats/common/compression.h"
#include "formats/gpu/surface.h"
#include "formats/ktx2/descriptor.h"
#include "formats/ktx2/formats.h"
#include "formats/ktx2/header.h"
#include "formats/ktx2/ktx2.h"

namespace texelkit {
namespace ktx2 {
namespace {

// A zstd block of four bytes gives at most 128 KiB.
constexpr uint64_t kMaxZstdRatio = 32768;

// The level that the options name. It holds all layers, of each all faces, and of each all slices.
struct Level {
  ImageInfo info;
  Surface surface;  // without its data
  Supercompression supercompression;
  bool isBasis;
};

void applyMetadata(Bytes metadata, Surface& surface) {
  ByteReader reader(metadata);
  while (reader.remaining() >= sizeof(uint32_t)) {
    const auto length = reader.little<uint32_t>();
    const std::string_view entry = reader.text(length);
    reader.skip(std::min<size_t>((4 - length % 4) % 4, reader.remaining()));
    const std::string_view key = entry.substr(0, entry.find('\0'));
    std::string_view value = entry.substr(std::min(key.size() + 1, entry.size()));
    value = value.substr(0, value.find('\0'));
    if (key == "KTXorientation") {
      surface.rightToLeft = value.starts_with('l');
      surface.bottomUp = value.size() > 1 && value[1] == 'u';
    } else if (key == "KTXswizzle") {
      if (value.size() != 4 || value.find_first_not_of("rgba01") != std::string_view::npos) {
        failDecode("expected KTXswizzle to be four of the letters r, g, b, a, 0 and 1");
      }
      surface.format.swizzle = surface.format.swizzle.then(value);
    }
  }
}

int countPages(const Header& header, int level) {
  if (header.faces != 1 && header.faces != 6) failDecode("expected 1 or 6 faces, but got ", header.faces);
  const uint64_t images = uint64_t{std::max(1u, header.layers)} * std::max(1u, header.depth >> level);
  if (images > std::numeric_limits<int>::max() / header.faces) {
    failDecode("the header declares ", header.layers, " layers of ", header.depth, " slices");
  }
  return static_cast<int>(images * header.faces);
}

Level readLevel(Bytes file, const DecodeOptions& options) {
  ByteReader reader(file);
  reader.skip(kSignature.size());
  const auto header = reader.little<Header>();
  const Size size = declaredSize(header.width, std::max(1u, header.height));
  if (header.levels > static_cast<uint32_t>(fullMipCount(size, header.depth))) {
    failDecode("the header declares ", header.levels, " mip levels for a size of ", size);
  }
  const int levels = std::max(1, static_cast<int>(header.levels));
  const int pages = countPages(header, std::min(options.level, levels - 1));
  requirePageAndLevel(options, pages, levels);

  const auto basis = basisFormat(reader.slice(header.descriptorOffset, header.descriptorBytes));
  if (!basis && header.vkFormat == 0) failUnsupported("a pixel format that only its descriptor defines");
  Surface surface{basis ? *basis : vulkanFormat(header.vkFormat), size.mipLevel(options.level)};
  applyMetadata(reader.slice(header.metadataOffset, header.metadataBytes), surface);
  return {{surface.size, surface.format.decoded(), pages, levels},
          surface,
          header.supercompression,
          basis.has_value()};
}

// Checks all levels, since a file that lacks any is truncated.
Bytes storedBytes(Bytes file, int levels, int wanted) {
  ByteReader reader(file);
  reader.seek(kLevelIndexOffset);
  Bytes found;
  for (int level = 0; level < levels; ++level) {
    const auto entry = reader.little<LevelEntry>();
    const Bytes bytes = reader.slice(entry.offset, entry.bytes);
    if (level == wanted) found = bytes;
  }
  return found;
}

Image decodeSupercompressed(Context& context, const Level& level, Bytes stored, int page) {
  const bool zstd = level.supercompression == Supercompression::Zstd;
  if (!zstd && level.supercompression != Supercompression::Zlib) {
    failUnsupported("supercompression scheme ", static_cast<uint32_t>(level.supercompression));
  }
  const auto decompress = zstd ? zstdDecompress : zlibDecompress;
  Surface surface = level.surface;
  const int pages = level.info.pages;
  const uint64_t pageBytes = surface.format.surfaceBytes(surface.size);
  if (pageBytes > stored.size() * (zstd ? kMaxZstdRatio : kMaxDeflateRatio) / pages) {
    failDecode("the data is truncated or damaged: ", stored.size(), " bytes cannot hold ", pages,
               " images of ", surface.size);
  }
  if (pages == 1 && surface.isImage()) {
    Image image = context.newImage(surface.size, level.info.format);
    decompress(stored, {image.data(), image.byteLength()});
    return image;
  }
  // All pages are one stream, so they count against the limit together.
  context.checkSize(surface.size.width, int64_t{surface.size.height} * pages);
  const Buffer all(pageBytes * pages);
  decompress(stored, {all.data(), all.size()});
  surface.data = all.bytes().subspan(page * pageBytes, pageBytes);
  return decodeSurface(context, surface);
}

bool detect(Bytes file) { return startsWith(file, kSignature); }

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  return readLevel(file, options).info;
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  Level level = readLevel(file, options);
  const Bytes stored = storedBytes(file, level.info.levels, options.level);
  if (level.isBasis) failBasis("import");
  if (level.supercompression != Supercompression::None) {
    return decodeSupercompressed(context, level, stored, options.page);
  }
  const ByteReader reader(stored);
  const uint64_t pageBytes = level.surface.format.surfaceBytes(level.surface.size);
  reader.require(level.info.pages, pageBytes);
  level.surface.data = reader.slice(options.page * pageBytes, pageBytes);
  return decodeSurface(context, level.surface);
}

std::vector<std::string> compressions() {
  std::vector<std::string> names = gpuCompressions();
  names.insert(names.end(), {"zstd", "uastc", "etc1s"});
  return names;
}

}  // namespace

void failBasis(const char* verb) {
  Error error(ErrorCode::UnsupportedFormat,
              concat("Basis Universal (UASTC, ETC1S) runs off the main thread only; ", verb,
                     " it through session.async"));
  error.hint = "basis";
  throw error;
}

}  // namespace ktx2

Image finishBasisImage(Context& context, Bytes file, const DecodeOptions& options, const Image& transcoded) {
  Surface surface = ktx2::readLevel(file, options).surface;
  const PixelFormat expected{Layout::RGBA, surface.format.type};
  if (transcoded.size != surface.size || transcoded.format != expected ||
      transcoded.byteLength() != surface.format.surfaceBytes(surface.size)) {
    failDecode("expected the transcoder to give ", surface.size, ' ', expected.name(), ", but got ",
               transcoded.size, ' ', transcoded.format.name());
  }
  surface.data = {transcoded.data(), transcoded.byteLength()};
  return decodeSurface(context, surface);
}

const Codec& ktx2Codec() {
  static const Codec* codec = new Codec{.name = "KTX2",
                                        .extensions = {"ktx2"},
                                        .compressions = ktx2::compressions(),
                                        .detect = ktx2::detect,
                                        .inspect = ktx2::inspect,
                                        .decode = ktx2::decode,
                                        .encode = ktx2::encode,
                                        .holdsMipLevels = true};
  return *codec;
}

}  // namespace texelkit
