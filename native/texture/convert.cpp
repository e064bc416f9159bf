#include "texture/convert.h"

#include <cstring>

#include "formats/gpu/content.h"
#include "texture/compressions.h"
#include "texture/export.h"
#include "texture/losses.h"

namespace texelkit {
namespace {

// Some of a file's levels and pages, as a file of their own.
class FilePart final : public GpuFile {
 public:
  FilePart(GpuFile& whole, const Extent& part, int firstLevel, int firstPage)
      : whole_(whole), firstLevel_(firstLevel), firstPage_(firstPage) {
    extent = part;
    format = whole.format;
  }

  Surface surface(Context& context, int level, int page) override {
    return whole_.surface(context, firstLevel_ + level, firstPage_ + page);
  }

 private:
  GpuFile& whole_;
  const int firstLevel_;
  const int firstPage_;
};

// Whether the file shows its blocks' channels in a way that another one can say too.
bool hasPlainChannels(const TexelFormat& format) {
  const Swizzle own = texelFormatNamed(format.codec->name).swizzle;
  const auto is = [&](std::string_view order) { return format.swizzle.sources == own.then(order).sources; };
  if (format.codec->compression == "uastc") return is("rgba") || is("rgb1") || is("rrr1") || is("rg01");
  return is("rgba") || (format.components == 1 && is("rrr1"));
}

// Opaque BC1 shows such texels as black. DDS has no opaque BC1, and would show holes.
bool usesFourthOfThreeColors(Context& context, GpuFile& file) {
  for (int level = 0; level < file.extent.levels; ++level) {
    for (int page = 0; page < file.extent.pagesOf(level); ++page) {
      const Bytes blocks = file.surface(context, level, page).data;
      for (size_t at = 0; at + 8 <= blocks.size(); at += 8) {
        struct {
          uint16_t ends[2];
          uint32_t indices;
        } block;
        std::memcpy(&block, &blocks[at], sizeof(block));
        if (block.ends[0] <= block.ends[1] && (block.indices & block.indices >> 1 & 0x55555555) != 0)
          return true;
      }
    }
  }
  return false;
}

class BlockCopier {
 public:
  BlockCopier(Context& context, const Conversion& conversion, const FileInfo& source, const Codec& codec)
      : context_(context),
        conversion_(conversion),
        options_(conversion.output),
        codec_(codec),
        source_(source),
        file_(source.codec->open(conversion.file)),
        meaning_(meaningOf(source, conversion.input)),
        encode_(options_.encode) {}

  // Nothing, and no output, if the conversion needs the pixels.
  std::optional<ExportResult> run(Output& output) {
    if (!keepsCompression() || !keepsMeaning() || !choosePart()) return std::nullopt;
    ExportResult result{options_.encode.compression.value_or(source_.image.compression)};
    checkAlignment(result.compression, part_.size, result.warnings);
    if (options_.target && !result.warnings.list.empty()) return std::nullopt;
    const auto stored = [&](auto action) { namingFile(conversion_.origin, *source_.codec, action); };
    FilePart part(*file_, part_, firstLevel_, conversion_.input.decode.page);
    bool fits = true;
    stored([&] { fits = file_->transcodes ? isWholeFile() : fitsAsItIs(part); });
    if (!fits) return std::nullopt;
    if (options_.strict) result.warnings.refuseAny();
    if (file_->transcodes) {
      output.write(conversion_.file);
    } else {
      if (!encode_.supercompression && file_->supercompression == "zstd") encode_.supercompression = "zstd";
      if (!encode_.supercompression && options_.target && result.compression == "rgb9e5")
        encode_.supercompression = "zstd";
      GpuContent content(part, makesLevels_ ? newLevels() : Levels{});
      const Context::Stage stage(context_, makesLevels_ ? 0.5 : 0, 1);
      storeFile(context_, codec_, content, conversion_.name, encode_, output);
    }
    return result;
  }

 private:
  bool keepsCompression() const {
    const std::string& own = source_.image.compression;
    const BlockCodec* blocks = file_->format.codec;
    // BC2 has no encoder.
    const bool isHeld =
        std::ranges::count(codec_.compressions, own) > 0 || (own == "bc2" && codec_.holdsMipLevels);
    if (!isHeld || !(file_->transcodes || (blocks && hasPlainChannels(file_->format)))) return false;
    if (encode_.rdo > 0 || encode_.quality || options_.format != PixelFormat{}) return false;
    if (encode_.compression)
      return *encode_.compression == own ||
             (own.starts_with("bc1") && encode_.compression->starts_with("bc1"));
    return !options_.target ||
           (file_->extent.shape != Shape::Volume && suitsTarget(own, *meaning_.role, *options_.target));
  }

  // Sets the flags, unless the numbers would have to change for them.
  bool keepsMeaning() {
    const PixelFormat decoded = file_->format.decoded();
    const bool isFloat = info(decoded.type).isFloat;
    const bool canFlag = !isFloat && file_->format.components == 4;
    const bool isSrgb = meaning_.colorSpace == ColorSpace::Srgb;
    encode_.srgb = canFlag && options_.srgb.value_or(meaning_.isColor() || (!meaning_.role && isSrgb));
    encode_.premultiplied = meaning_.premultiplied.value_or(false);
    if (meaning_.isColor() && (encode_.srgb != isSrgb || !(canFlag || isFloat))) return false;
    if (source_.image.declared.profile && !meaning_.alphaIsData() && !conversion_.input.colorSpace)
      return false;
    if (options_.premultiplied.value_or(encode_.premultiplied) != encode_.premultiplied) return false;
    if (!encode_.premultiplied) return true;
    return codec_.holdsMipLevels &&
           (meaning_.alphaIsData() || encode_.srgb == meaning_.premultipliedInLinearLight);
  }

  // maxSize can be met by leaving out levels.
  bool choosePart() {
    const Extent& whole = file_->extent;
    Warnings lost;
    part_ = chosenExtent(whole, conversion_.input, lost);
    if (!lost.list.empty()) return false;
    firstLevel_ = conversion_.input.decode.level;
    const Size size = fittedSize(part_.size, options_.maxSize, false);
    for (; part_.size != size; ++firstLevel_, --part_.levels) {
      if (part_.levels == 1 || part_.shape == Shape::Volume) return false;
      part_.size = part_.size.mipLevel(1);
    }
    if (options_.mips == MipChoice::None || !codec_.holdsMipLevels) part_.levels = 1;
    if (!codec_.holdsMipLevels) return part_.pages == 1;
    const bool lacksLevels =
        options_.mips == MipChoice::OwnOrNew && part_.levels < std::min(2, fullMipCount(size, 1));
    makesLevels_ = options_.mips == MipChoice::New || lacksLevels;
    if (!makesLevels_) return options_.mips != MipChoice::Given;
    part_.levels = 1;
    // A preset that has to encode takes its own format.
    const bool suits =
        !options_.choosesCompression || !meaning_.role ||
        suitsTarget(source_.image.compression, *meaning_.role, options_.target.value_or(Platform::Desktop));
    return suits && !file_->transcodes && file_->format.codec->encode;
  }

  // From the decoded level 0, whose own blocks stay.
  Levels newLevels() {
    TextureImport input = conversion_.input;
    input.decode.level = firstLevel_;
    input.picksLevel = true;
    const Context::Stage unreported(context_, 0, 0);
    const Texture decoded = importTexture(context_, conversion_.file, conversion_.origin, input);
    return withMipmaps(context_, decoded, options_.levelFiltering(),
                       options_.mask ? &*options_.mask : nullptr)
        .levels;
  }

  // Data that is no array of blocks can only be kept with its whole file.
  bool isWholeFile() const {
    const Declared& declared = source_.image.declared;
    const Extent& whole = file_->extent;
    const bool isSame = source_.codec == &codec_ && part_.shape == whole.shape &&
                        part_.levels == whole.levels && firstLevel_ == 0 &&
                        encode_.srgb == (declared.colorSpace == ColorSpace::Srgb) &&
                        encode_.premultiplied == declared.premultiplied.value_or(false);
    // Decoding shows a damaged file.
    if (isSame) {
      context_.checkSize(whole.size.width, whole.size.height);
      file_->surface(context_, 0, 0);
    }
    return isSame;
  }

  bool fitsAsItIs(GpuFile& part) const {
    context_.checkSize(part_.size.width, part_.size.height);
    const Surface first = part.surface(context_, 0, 0);
    if (first.bottomUp || first.rightToLeft || first.rowPadding != 0) return false;
    const bool losesOpacity =
        part.format.codec->name == "BC1_RGB_UNORM" && std::string_view(codec_.name) == "DDS";
    return !losesOpacity || !usesFourthOfThreeColors(context_, part);
  }

  Context& context_;
  const Conversion& conversion_;
  const TextureExport& options_;
  const Codec& codec_;
  const FileInfo& source_;
  const std::unique_ptr<GpuFile> file_;
  const Meaning meaning_;
  EncodeOptions encode_;
  Extent part_;
  int firstLevel_ = 0;
  bool makesLevels_ = false;
};

}  // namespace

ExportResult convertTexture(Context& context, Conversion conversion, Output& output) {
  const Codec& codec = findTextureEncoder(conversion.output);
  conversion.input.role = conversion.output.roleFor(conversion.input.role);
  const FileInfo source = inspectFile(context, conversion.file, conversion.origin, conversion.input.decode);
  if (source.codec->open && codec.store) {
    if (auto copied = BlockCopier(context, conversion, source, codec).run(output)) return *copied;
  }
  constexpr double kImporting = 0.2;
  Texture texture;
  {
    const Context::Stage stage(context, 0, kImporting);
    texture = importTexture(context, conversion.file, conversion.origin, conversion.input);
  }
  const Context::Stage stage(context, kImporting, 1);
  return exportTexture(context, std::move(texture), conversion.name, conversion.output, output);
}

}  // namespace texelkit
