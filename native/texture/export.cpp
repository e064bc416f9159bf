#include "texture/export.h"

#include <cmath>

#include "formats/gpu/content.h"
#include "formats/registry.h"
#include "ops/convert.h"
#include "texture/clean.h"
#include "texture/compressions.h"
#include "texture/losses.h"
#include "texture/verify.h"

namespace texelkit {
namespace {

constexpr double kDefaultMinPsnr = 30;
// So small a texture costs little uncompressed, and is often a palette.
constexpr uint64_t kMostUncompressedPixels = uint64_t{128} * 128;

// Leaves the pages and levels that the file will have.
void fitShape(Context& context, Texture& texture, const Codec& codec, const TextureExport& options) {
  if (options.mips == MipChoice::Given) {
    if (texture.shape != Shape::Flat) {
      fail(ErrorCode::InvalidArgument,
           "expected ready levels in options.mipmaps for the shape '2d' only; put them into the texture");
    }
    const Context::Stage unreported(context, 0, 0);
    const std::vector<Image> chain = adoptMipmaps(context, texture.first(), options.givenLevels);
    texture.levels.clear();
    for (const Image& level : chain) texture.levels.push_back({level});
  }
  if (!codec.holdsMipLevels || options.mips == MipChoice::None || options.mips == MipChoice::New)
    texture.levels.resize(1);
  if (codec.holdsMipLevels) return;
  if (texture.levels[0].size() > 1) {
    texture.warnings.add(Loss::PagesDropped, codec.name, " holds only the first of ",
                         texture.levels[0].size(),
                         " pages; write DDS or KTX2, or give the option page to choose one");
  }
  texture.levels[0].resize(1);
  texture.shape = Shape::Flat;
}

// A single channel of any name is written as grey, unless a layout asks for channels by name.
void treatOneChannelAsGrey(Texture& texture, const TextureExport& options) {
  if (texture.format().channels() > 1 || options.format.layout != Layout::Undefined) return;
  for (auto& level : texture.levels) {
    for (Image& image : level) image.format.layout = Layout::Lum;
  }
}

// One way to write a texture.
class Attempt {
 public:
  Attempt(Context& context, const Texture& source, const Codec& codec, const TextureExport& options,
          const std::optional<std::string>& compression)
      : context_(context),
        options_(options),
        to_(chooseDestination(context, source, codec, options, compression)),
        texture_(source) {
    findLosses(context, source, to_, options, texture_.warnings);
    const Size size = fittedSize(source.first().size, options.maxSize,
                                 options.target && needsWholeBlocks(to_.compression()));
    checkAlignment(to_.compression(), size, texture_.warnings);
    if (options.strict) texture_.warnings.refuseAny();
    const Context::Stage stage(context, 0, kPreparing);
    prepare(size);
  }

  Warnings& warnings() { return texture_.warnings; }
  bool isLossy() const { return to_.holding.lossy; }
  double psnrOf(Bytes file) const { return measurePsnr(context_, texture_, to_, file); }
  bool keepsEveryValueIn(Bytes file) const { return keepsEveryValue(context_, *unconverted_, to_, file); }

  void write(const std::string& name, Output& output) const {
    const Context::Stage stage(context_, kPreparing, 1);
    if (!to_.isGpu()) return encodeFile(context_, to_.codec, texture_.first(), name, to_.encode, output);
    GpuContent content(texture_.shape, texture_.levels);
    storeFile(context_, to_.codec, content, name, to_.encode, output);
  }

 private:
  static constexpr double kPreparing = 0.2;

  void prepare(Size size) {
    const bool resizes = size != texture_.first().size;
    // A volume's own levels would need another depth too.
    const bool losesLevels = resizes && texture_.shape == Shape::Volume && texture_.levels.size() > 1;
    const bool lacksLevels = options_.mips == MipChoice::OwnOrNew && texture_.levels.size() == 1;
    const bool makesLevels =
        to_.codec.holdsMipLevels && (options_.mips == MipChoice::New || lacksLevels || losesLevels);
    if (resizes || makesLevels) deepen();
    if (resizes) {
      const Context::Stage stage(context_, 0, 0.3);
      const FilterChoices choices{.edge = options_.edge};
      texture_ = texture_.levels.size() > 1 && !losesLevels
                     ? resizeLevels(context_, texture_, size, choices)
                     : resizeTexture(context_, texture_, size, choices);
    }
    const bool isStraight =
        encodingOf(texture_).alpha == AlphaMode::Straight && to_.encoding.alpha == AlphaMode::Straight;
    if (texture_.role == Role::Cutout && texture_.hasAlpha() && isStraight) {
      const Context::Stage stage(context_, 0.3, 0.5);
      padUnderHoles(context_, texture_, options_.edge);
    }
    if (makesLevels) {
      const Context::Stage stage(context_, 0.5, 0.8);
      texture_ = withMipmaps(context_, texture_, options_.levelFiltering(),
                             options_.mask ? &*options_.mask : nullptr);
    }
    const Context::Stage stage(context_, 0.8, 1);
    const Encoding from = encodingOf(texture_);
    if (texture_.role == Role::Exact) {
      unconverted_ = texture_;
      recode(context_, *unconverted_, from, inFormat(from, {options_.format.layout}));
    }
    recode(context_, texture_, from, to_.encoding);
  }

  // Filters round to the texture's type, so a finer one that is to come is taken first.
  void deepen() {
    const Encoding from = encodingOf(texture_);
    const TypeInfo& now = info(from.format.type);
    const TypeInfo& later = info(to_.encoding.format.type);
    if (!now.isNormalized || later.bytes <= now.bytes || texture_.role == Role::Exact) return;
    const Context::Stage unreported(context_, 0, 0);
    texture_.colorSpace = from.space;
    recode(context_, texture_, from, inFormat(from, {.type = workingFloatType(from.format.type)}));
  }

  Context& context_;
  const TextureExport& options_;
  const Destination to_;
  Texture texture_;
  // Of exact data: what must come back.
  std::optional<Texture> unconverted_;
};

}  // namespace

const Codec& findTextureEncoder(const TextureExport& options) {
  return findEncoder(options.encode, options.mips == MipChoice::New || options.mips == MipChoice::Given);
}

Size fittedSize(Size size, std::optional<int> maxSize, bool wholeBlocks) {
  const int most = maxSize.value_or(kMaxSide);
  const double scale = std::min(1.0, static_cast<double>(most) / std::max(size.width, size.height));
  const int unit = wholeBlocks ? 4 : 1;
  const auto fit = [&](int side) {
    return unit * std::max(1, std::min(static_cast<int>(std::lround(side * scale / unit)), most / unit));
  };
  return {fit(size.width), fit(size.height)};
}

ExportResult exportTexture(Context& context, Texture texture, const std::string& name,
                           const TextureExport& options, Output& output) {
  const Codec& codec = findTextureEncoder(options);
  texture.role = options.roleFor(texture.role);
  fitShape(context, texture, codec, options);
  treatOneChannelAsGrey(texture, options);
  settleValues(context, texture);

  std::vector<std::optional<std::string>> compressions = compressionsToTry(context, texture, codec, options);
  const bool isSmall =
      fittedSize(texture.first().size, options.maxSize, false).pixels() <= kMostUncompressedPixels;
  if (options.target && !options.encode.compression && isSmall && codec.holdsMipLevels) {
    compressions.emplace_back(kUncompressed);
  }
  const double minPsnr = options.minPsnr.value_or(kDefaultMinPsnr);
  double done = 0;
  for (size_t i = 0;; ++i) {
    const std::optional<std::string>& compression = compressions[i];
    const bool isLast = i + 1 == compressions.size();
    const double start = std::exchange(done, isLast ? 1 : (1 + done) / 2);
    const Context::Stage stage(context, start, done);
    Attempt attempt(context, texture, codec, options, compression);
    const bool measures = attempt.isLossy() && (options.target || options.minPsnr);
    if (!measures && texture.role != Role::Exact) {
      attempt.write(name, output);
      return {compression.value_or(kUncompressed), attempt.warnings()};
    }

    MemoryOutput file;
    attempt.write(name, file);
    if (texture.role == Role::Exact && !attempt.keepsEveryValueIn(file.bytes())) {
      attempt.warnings().add(Loss::PrecisionLost, "exact values changed in this ", codec.name,
                             " file; write uncompressed KTX2, or another lossless format of their type");
    }
    if (const double psnr = measures ? attempt.psnrOf(file.bytes()) : minPsnr; psnr < minPsnr) {
      if (!isLast) continue;
      attempt.warnings().add(Loss::LowQuality, compression.value_or(codec.name), " reaches only ",
                             std::floor(psnr * 10) / 10, " dB of the ", minPsnr,
                             " wanted; give the compression 'none', more effort, or a lower minPsnr");
    }
    if (options.strict) attempt.warnings().refuseAny();
    output.write(file.bytes());
    return {compression.value_or(kUncompressed), attempt.warnings()};
  }
}

}  // namespace texelkit
