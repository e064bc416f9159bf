#include "texture/filtering.h"

#include "formats/gpu/surface.h"
#include "ops/convert.h"
#include "ops/dilate.h"
#include "ops/edit.h"
#include "ops/environment/cube_mips.h"
#include "ops/mip/alpha_coverage.h"
#include "ops/mip/volume.h"
#include "ops/normal_map.h"
#include "texture/clean.h"
#include "texture/recode.h"

namespace texelkit {
namespace {

constexpr double kUsualCutoff = 0.5;

bool holdsIds(const Texture& texture) {
  const TypeInfo& type = info(texture.format().type);
  return texture.role && !type.isFloat && !type.isNormalized;
}

bool keepsCoverage(const MipmapOptions& options) { return options.alphaCutoff.value_or(0) > 0; }

// Premultiplied colour mixes rightly as it is, unless the product was of sRGB codes, or alpha is to be
// rescaled. Then `filter` gets straight colour in floats, to weight by alpha.
void filterPremultiplied(Context& context, Texture& texture, MipmapOptions options,
                         FunctionRef<void(const MipmapOptions&)> filter) {
  const Encoding stored = encodingOf(texture);
  const bool mixesAsItIs =
      !(stored.alpha == AlphaMode::TimesStored && options.mixing.srgb) && !keepsCoverage(options);
  if (stored.alpha == AlphaMode::Straight || mixesAsItIs) return filter(options);
  Encoding straight = inFormat(stored, {.type = workingFloatType(stored.format.type)});
  straight.alpha = AlphaMode::Straight;
  options.mixing.weighted = true;
  const auto recodeUnreported = [&](const Encoding& from, const Encoding& to) {
    const Context::Stage unreported(context, 0, 0);
    recode(context, texture, from, to);
  };
  recodeUnreported(stored, straight);
  filter(options);
  recodeUnreported(straight, stored);
}

Image resizeByAxes(Context& context, const Image& image, Size size, const MipmapOptions& options,
                   EdgeFilter vertical) {
  if (vertical == options.mixing.edge || options.filter == ResizeFilter::Nearest) {
    return resize(context, image, size, options.filter, options.mixing);
  }
  Mixing down = options.mixing;
  down.edge = vertical;
  Image wide = convert(context, image, {.type = workingFloatType(image.format.type)});
  wide = resize(context, wide, {size.width, image.height()}, options.filter, options.mixing);
  return convert(context, resize(context, wide, size, options.filter, down), image.format);
}

Image resizePage(Context& context, const Image& image, Size size, const MipmapOptions& options,
                 EdgeFilter vertical) {
  Image result = resizeByAxes(context, image, size, options, vertical);
  if (result.pixels == image.pixels) return result;
  const Context::Stage unreported(context, 0, 0);
  result.name = image.name;
  // X and Y alone are a unit vector at any length.
  if (options.normalMap && image.format.channels() > 2) result = normalizeNormals(context, result, false);
  if (keepsCoverage(options) && image.format.hasAlpha()) {
    restoreAlphaCoverage(context, result, *options.alphaCutoff,
                         alphaCoverage(context, image, *options.alphaCutoff));
  }
  return result;
}

// Of each page or cube in turn.
Levels generateLevels(Context& context, const Texture& texture, const MipmapOptions& options,
                      const Image* mask) {
  const std::span<const Image> pages = texture.levels[0];
  if (texture.shape == Shape::Volume) {
    if (mask) fail(ErrorCode::InvalidArgument, "expected no validityMask for a volume");
    return generateVolumeMipmaps(context, pages, options);
  }
  // Gutters belong to an atlas, whose faces are no neighbours.
  const size_t step =
      texture.extent().hasFaces() && !mask && options.filter != ResizeFilter::Nearest ? kCubeFaces : 1;
  Levels levels(fullMipCount(texture.first().size, 1));
  const auto share = [&](size_t done) {
    return static_cast<double>(done) / static_cast<double>(pages.size());
  };
  for (size_t page = 0; page < pages.size(); page += step) {
    const Context::Stage stage(context, share(page), share(page + step));
    if (step == 1) {
      const std::vector<Image> chain = generateMipmaps(context, pages[page], mask, options);
      for (size_t i = 0; i < levels.size(); ++i) levels[i].push_back(chain[i]);
    } else {
      const Levels cube = generateCubeMipmaps(context, pages.subspan(page, step), options);
      for (size_t i = 0; i < levels.size(); ++i)
        levels[i].insert(levels[i].end(), cube[i].begin(), cube[i].end());
    }
  }
  return levels;
}

void dropNegativeColor(Context& context, Texture& texture) {
  if (!texture.isColor()) return;
  const Context::Stage unreported(context, 0, 0);
  texture.changeImages(context, [&](const Image& image) { return withoutNegativeColor(context, image); });
}

}  // namespace

MipmapOptions mixingOf(const Texture& texture, const FilterChoices& choices) {
  const Encoding encoding = encodingOf(texture);
  const bool isCutout = texture.role == Role::Cutout && texture.hasAlpha();
  const bool hasXy = info(encoding.format.layout).indexOf(Channel::G) >= 0 && encoding.format.channels() > 1;
  MipmapOptions options;
  // A box never reaches over a face's edge.
  const ResizeFilter usual = texture.extent().hasFaces() ? ResizeFilter::Triangle : ResizeFilter::Box;
  options.filter = choices.filter.value_or(holdsIds(texture) ? ResizeFilter::Nearest : usual);
  options.normalMap = choices.normalMap.value_or(encoding.isVector && hasXy);
  options.mixing = {choices.edge.value_or(EdgeFilter::Extend),
                    choices.weighted.value_or(isCutout && encoding.alpha == AlphaMode::Straight),
                    choices.srgb.value_or(encoding.space == ColorSpace::Srgb && !options.normalMap)};
  options.alphaCutoff = choices.alphaCutoff;
  if (isCutout && !options.alphaCutoff) options.alphaCutoff = kUsualCutoff;
  return options;
}

Texture resizeTexture(Context& context, Texture texture, Size size, const FilterChoices& choices) {
  texture.levels.resize(1);
  if (texture.extent().hasFaces() && size.width != size.height) {
    fail(ErrorCode::InvalidArgument, "expected a square size for a cube's faces, but got ", size);
  }
  context.reserve(size.pixels() * texture.levels[0].size() * texture.format().pixelBytes());
  settleValues(context, texture);
  if (size == texture.first().size && !choices.filter) return texture;
  MipmapOptions wanted = mixingOf(texture, choices);
  wanted.filter = choices.filter.value_or(holdsIds(texture) ? ResizeFilter::Nearest : ResizeFilter::Default);
  wanted.alphaCutoff = choices.alphaCutoff;
  filterPremultiplied(context, texture, wanted, [&](const MipmapOptions& options) {
    const EdgeFilter vertical = choices.verticalEdge.value_or(options.mixing.edge);
    texture.changeImages(
        context, [&](const Image& image) { return resizePage(context, image, size, options, vertical); });
  });
  dropNegativeColor(context, texture);
  return texture;
}

Texture withMipmaps(Context& context, Texture texture, const FilterChoices& choices, const Image* mask) {
  texture.levels.resize(1);
  Extent full = texture.extent();
  full.levels = fullMipCount(full.size, full.shape == Shape::Volume ? full.pages : 1);
  context.reserve(full.pixels() * texture.format().pixelBytes());
  settleValues(context, texture);
  const std::vector<Image> unfiltered = texture.levels[0];
  filterPremultiplied(context, texture, mixingOf(texture, choices), [&](const MipmapOptions& options) {
    texture.levels = generateLevels(context, texture, options, mask);
  });
  dropNegativeColor(context, texture);
  texture.levels[0] = unfiltered;
  return texture;
}

Texture resizeLevels(Context& context, const Texture& texture, Size size, const FilterChoices& choices) {
  const Extent extent = texture.extent();
  const auto covers = [&](Size level) { return level.width >= size.width && level.height >= size.height; };
  int first = 0;
  while (first + 1 < extent.levels && covers(extent.size.mipLevel(first + 1))) ++first;
  const int most = fullMipCount(size, 1);
  const bool isComplete = extent.levels == fullMipCount(extent.size, 1);
  const int count = isComplete ? most : std::min(most, extent.levels - first);

  Texture result = texture;
  result.levels.clear();
  for (int level = 0; level < count; ++level) {
    const Context::Stage stage(context, level == 0 ? 0 : 1, 1);
    Texture one = texture;
    one.levels = {texture.levels[std::min(first + level, extent.levels - 1)]};
    result.levels.push_back(resizeTexture(context, one, size.mipLevel(level), choices).levels[0]);
  }
  return result;
}

void padUnderHoles(Context& context, Texture& texture, EdgeFilter edge) {
  texture.changeImages(context, [&](const Image& image) {
    return dilate(context, image, nullptr, {.wraps = edge == EdgeFilter::Repeat, .keepAlpha = true});
  });
}

}  // namespace texelkit
