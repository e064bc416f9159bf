#include "texture/import.h"

#include "formats/color/profile.h"
#include "formats/gpu/gpu_file.h"
#include "ops/fill.h"
#include "ops/sub_image.h"
#include "texture/recode.h"

namespace texelkit {
namespace {

// GPUs take 2,048 layers or slices, a few 16,384.
constexpr int kMaxPages = 1 << 16;

void readAllImages(Context& context, GpuFile& file, const TextureImport& options, Texture& texture) {
  const Extent extent = chosenExtent(file.extent, options, texture.warnings);
  context.checkSize(extent.size.width, extent.size.height);
  // A few bytes of such data can stand for any number of pages, so they count against the limit together.
  if (file.transcodes) context.checkSize(extent.size.width, int64_t{extent.size.height} * extent.pages);
  context.reserve(extent.pixels() * file.format.decoded().pixelBytes());
  texture.shape = extent.shape;
  double done = 0;
  const auto total = static_cast<double>(extent.pixels());
  for (int level = 0; level < extent.levels; ++level) {
    std::vector<Image>& pages = texture.levels.emplace_back();
    for (int page = 0; page < extent.pagesOf(level); ++page) {
      const double start =
          std::exchange(done, done + static_cast<double>(extent.size.mipLevel(level).pixels()));
      const Context::Stage stage(context, start / total, done / total);
      pages.push_back(file.decode(context, options.decode.level + level, options.decode.page + page));
    }
  }
}

// What lies outside the data window is 0.
Image inDisplayWindow(Context& context, const Image& image, Rect window) {
  const Image canvas = checkerboard(context, context.checkSize(window.width, window.height), image.format,
                                    kMaxSide, {0, 0, 0, 0}, {0, 0, 0, 0});
  return paste(context, canvas, image, -int64_t{window.x}, -int64_t{window.y}, EdgeFilter::Clamp);
}

// Returns false, and changes nothing, if the profile cannot be applied.
bool applyProfile(Context& context, Texture& texture, const ColorProfile& profile) {
  Texture converted = texture;
  const Encoding stored = encodingOf(texture);
  Encoding straight = stored;
  // A matrix needs no straight colour, but the curves of integers do.
  if (!info(stored.format.type).isFloat) straight.alpha = AlphaMode::Straight;
  recode(context, converted, stored, straight);
  bool applied = true;
  converted.changeImages(context, [&](const Image& image) {
    const std::optional<Image> result =
        applied ? convertToSrgbPrimaries(context, image, profile) : std::nullopt;
    applied = result.has_value();
    return result.value_or(image);
  });
  if (!applied) return false;
  converted.colorSpace.reset();
  converted.colorSpace = converted.colorSpaceOrUsual();
  recode(context, converted, straight, stored);
  texture = std::move(converted);
  return true;
}

void manageColor(Context& context, Texture& texture, const ColorProfile& profile) {
  const Context::Stage unreported(context, 1, 1);
  if (!texture.role) {
    texture.warnings.add(
        Loss::ColorProfileIgnored, "the colour profile (", nameOf(profile),
        ") was not applied; give the role 'color' to convert to sRGB, or 'data' to keep the values");
  } else if (texture.isColor() && !applyProfile(context, texture, profile)) {
    texture.warnings.add(
        Loss::ColorProfileIgnored, "the colour profile (", nameOf(profile),
        ") cannot be applied to this image; give the input's colour space to take the values as they are");
  }
}

}  // namespace

Extent chosenExtent(const Extent& stored, const TextureImport& options, Warnings& warnings) {
  const int level = options.decode.level;
  Extent extent{stored.shape, stored.size.mipLevel(level), stored.pagesOf(level), stored.levels};
  // A slice has no levels of its own.
  if (options.picksLevel || (options.picksPage && stored.shape == Shape::Volume)) extent.levels = 1;
  if (options.picksPage) return {Shape::Flat, extent.size, 1, extent.levels};
  if (extent.hasFaces() && extent.size.width != extent.size.height) extent.shape = Shape::Array;
  if (stored.volumes > 1) {
    warnings.add(Loss::PagesDropped, "the file is an array of ", stored.volumes,
                 " volumes, of which only the first was read; give the option page to read another's slices");
    extent.pages /= stored.volumes;
  }
  if (extent.pages > kMaxPages) {
    fail(ErrorCode::LimitExceeded, "a texture holds at most ", kMaxPages, " pages, but the file has ",
         extent.pages, "; give the option page to read one");
  }
  return extent;
}

Meaning meaningOf(const FileInfo& file, const TextureImport& options) {
  const Declared& declared = file.image.declared;
  const bool isGpuFile = file.codec->open != nullptr;
  const PixelFormat format = file.image.format;
  Meaning meaning{options.role, options.colorSpace ? options.colorSpace : declared.colorSpace};
  meaning.colorSpaceIsHint =
      !options.role && !options.colorSpace && declared.colorSpace == ColorSpace::Srgb && !isGpuFile;
  if (!meaning.colorSpace && meaning.isColor()) {
    meaning.colorSpace = info(format.type).isFloat ? ColorSpace::Linear : ColorSpace::Srgb;
  }

  const bool hasAlpha = format.hasAlpha() && format.channels() > 1;
  if (hasAlpha) meaning.premultiplied = declared.premultiplied;
  if (hasAlpha && meaning.isColor() && std::string_view(file.codec->name) == "EXR")
    meaning.premultiplied = true;
  if (options.premultiplied) meaning.premultiplied = options.premultiplied;
  meaning.premultipliedInLinearLight = meaning.premultiplied.value_or(false) && isGpuFile &&
                                       declared.colorSpace == ColorSpace::Srgb &&
                                       meaning.colorSpace == ColorSpace::Srgb;
  return meaning;
}

Texture importTexture(Context& context, Bytes file, const std::string& origin, const TextureImport& options) {
  const FileInfo found = inspectFile(context, file, origin, options.decode);
  const Declared& declared = found.image.declared;
  Texture texture{meaningOf(found, options)};
  if (found.codec->open) {
    namingFile(origin, *found.codec,
               [&] { readAllImages(context, *found.codec->open(file), options, texture); });
  } else {
    texture.levels = {{decodeFile(context, file, origin, options.decode)}};
    if (found.image.pages > 1 && !options.picksPage && options.decode.channels.empty()) {
      texture.warnings.add(Loss::PagesDropped, "only the first of the file's ", found.image.pages,
                           " pages was read; give the option page to choose one");
    }
  }
  if (declared.displayWindow) {
    const Context::Stage unreported(context, 1, 1);
    texture.levels[0][0] = inDisplayWindow(context, texture.first(), *declared.displayWindow);
  }
  if (declared.orientation != 1 && !options.decidesOrientation) {
    texture.warnings.add(
        Loss::OrientationIgnored, "the EXIF orientation ", declared.orientation,
        " was not applied, so the image may lie on its side; set autoOrient (--auto-orient) to apply it");
  }
  if (declared.profile && !options.colorSpace) manageColor(context, texture, *declared.profile);
  return texture;
}

}  // namespace texelkit
