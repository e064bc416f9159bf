#include "blocks/basis/etc1s/decode.h"
#include "formats/basis/basis.h"
#include "formats/basis/directory.h"
#include "formats/gpu/gpu_file.h"

namespace texelkit {
namespace basis {
namespace {

// Only then do they make one texture.
bool imagesAreAlike(const Directory& directory) {
  const std::vector<Level>& first = directory.images[0];
  return std::ranges::all_of(directory.images, [&](const std::vector<Level>& levels) {
    return levels.size() == first.size() && levels[0].size == first[0].size;
  });
}

Extent extentOf(const Directory& directory) {
  const std::vector<Level>& first = directory.images[0];
  const auto pages = static_cast<int>(directory.images.size());
  const auto levels = static_cast<int>(first.size());
  // The levels of a volume keep all slices here, so they are no mip levels of it.
  if (directory.type == Type::Volume) return {Shape::Volume, first[0].size, pages, 1};
  if (directory.type != Type::Cubes) {
    return {shapeOf(false, pages > 1 || directory.type != Type::Images), first[0].size, pages, levels};
  }
  if (pages % kCubeFaces != 0) failDecode("expected six faces for each cube, but got ", pages);
  return {shapeOf(true, pages > kCubeFaces), first[0].size, pages, levels};
}

TexelFormat formatOf(const Directory& directory) {
  constexpr std::string_view kNames[] = {"R8G8B8A8_UNORM", "UASTC_UNORM", "ASTC_4x4_SFLOAT",
                                         "ASTC_6x6_SFLOAT"};
  TexelFormat format = texelFormatNamed(kNames[static_cast<int>(directory.coding)]);
  const bool isHdr = info(format.type).isFloat;
  format.swizzle = format.swizzle.then(directory.hasAlpha && !isHdr ? "rgba" : "rgb1");
  format.srgb = directory.isSrgb && !isHdr;
  return format;
}

class BasisFile final : public GpuFile {
 public:
  BasisFile(Bytes file, Directory directory) : file_(file), directory_(std::move(directory)) {
    if (!imagesAreAlike(directory_)) {
      fail(ErrorCode::UnsupportedFormat,
           "its images differ in size or levels, so they make no texture; import each as an image, with the "
           "option page");
    }
    extent = extentOf(directory_);
    format = formatOf(directory_);
    declared.colorSpace = colorSpaceOf(format);
    if (directory_.coding != Coding::Etc1s) return;
    supercompression = "basislz";
    transcodes = "etc1s";
  }

  Surface surface(Context& context, int level, int page) override {
    file_.require(directory_.fileBytes);
    const Level& stored = directory_.images[page][level];
    Surface result{.format = format, .size = stored.size, .bottomUp = directory_.isFlipped};
    result.data = transcodes ? transcode(context, level, page)
                             : ByteReader(bytesOf(stored.data)).take(format.surfaceBytes(stored.size));
    return result;
  }

 private:
  Bytes bytesOf(Range range) const { return file_.slice(range.offset, range.bytes); }

  Bytes transcode(Context& context, int level, int page) {
    if (!directory_.hasOwnCodebooks) failUnsupported("ETC1S whose codebooks are in another file");
    if (!decoder_) {
      const auto& [endpointCount, selectorCount, endpoints, selectors, tables] = directory_.codebooks;
      decoder_.emplace(etc1s::Codebooks<Bytes>{endpointCount, selectorCount, bytesOf(endpoints),
                                               bytesOf(selectors), bytesOf(tables)});
    }
    transcoded_ = decoder_->decode(context, extent.size.mipLevel(level), level, page, [&](int image) {
      const Level& stored = directory_.images[image][level];
      const bool isPredicted = directory_.type == Type::Video && image > 0 && !stored.isKeyFrame;
      return etc1s::Frame{bytesOf(stored.data),
                          stored.alpha ? std::optional(bytesOf(*stored.alpha)) : std::nullopt, isPredicted};
    });
    return transcoded_.bytes();
  }

  const ByteReader file_;
  const Directory directory_;
  std::optional<etc1s::Decoder> decoder_;
  Buffer transcoded_;
};

std::unique_ptr<GpuFile> open(Bytes file) { return std::make_unique<BasisFile>(file, readDirectory(file)); }

// Images that make no texture are like the pages of a document: the file is opened as the wanted one alone.
struct Page {
  BasisFile file;
  int index;
  // Of the whole file, if `file` is only one of them.
  std::optional<int> count;
};

Page openPage(Bytes file, const DecodeOptions& options) {
  Directory directory = readDirectory(file);
  if (directory.type != Type::Images || imagesAreAlike(directory)) {
    return {BasisFile(file, std::move(directory)), options.page};
  }
  const auto count = static_cast<int>(directory.images.size());
  requirePageAndLevel({.page = options.page}, count, 1);
  directory.images = {directory.images[options.page]};
  return {BasisFile(file, std::move(directory)), 0, count};
}

ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  const Page page = openPage(file, options);
  ImageInfo found = page.file.describe({.page = page.index, .level = options.level});
  found.pages = page.count.value_or(found.pages);
  return found;
}

Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  Page page = openPage(file, options);
  return page.file.decode(context, options.level, page.index);
}

}  // namespace
}  // namespace basis

const Codec& basisCodec() {
  static const Codec* codec = new Codec{.name = "Basis",
                                        .extensions = {"basis"},
                                        .detect = basis::detect,
                                        .inspect = basis::inspect,
                                        .decode = basis::decode,
                                        .open = basis::open};
  return *codec;
}

}  // namespace texelkit
