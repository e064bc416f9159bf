// Panoramas, cubes, image-based lighting and tone mapping.
#include "operation.h"
#include "operations/texture_values.h"
#include "ops/environment/brdf.h"
#include "ops/environment/lighting.h"
#include "ops/environment/panorama.h"
#include "ops/environment/sheet.h"
#include "ops/environment/tone_map.h"

namespace texelkit {
namespace {

// An image says nothing of its colour space, so its type decides.
Texture asTexture(const Image& image) {
  Texture texture;
  texture.levels = {{image}};
  return texture;
}

bool isSrgb(const Texture& texture) {
  if (texture.colorSpace) return texture.colorSpace == ColorSpace::Srgb;
  return info(texture.format().type).isNormalized;
}

Radiance lightOf(Context& context, const Texture& texture) {
  return Radiance::scanned(context, texture.levels[0], isSrgb(texture));
}

Texture colorCube(const Texture& source, Levels levels, bool srgb) {
  Texture cube;
  cube.shape = Shape::Cube;
  cube.role = Role::Color;
  cube.colorSpace = srgb ? ColorSpace::Srgb : ColorSpace::Linear;
  cube.premultiplied = source.premultiplied;
  cube.warnings = source.warnings;
  cube.levels = std::move(levels);
  for (auto& level : cube.levels) {
    for (Image& face : level) face.name = source.first().name;
  }
  return cube;
}

// The cube whose levels `compute` makes of the source's light.
Texture cubeOfLight(Context& context, const Texture& source, FunctionRef<Levels(const Radiance&)> compute) {
  const Radiance light = lightOf(context, source);
  Texture cube = colorCube(source, compute(light), /*srgb=*/false);
  if (light.hadNonFinite()) {
    cube.warnings.add(
        Loss::NotFinite,
        "the environment has NaN or infinity, which became 0 and its largest finite value; repair "
        "those pixels in the source");
  }
  return cube;
}

TextureArgument cubeArgument(const Params& params) { return TextureArgument(params.get<Params>("cube")); }

Task panoramaToCubeTask(const Params& params) {
  const PanoramaPlacement placement{params.get<double>("rotation"), params.get<bool>("mirror")};
  return createsTexture([=, size = params.find<int64_t>("size")](Context& context, Inputs in) {
    return cubeOfLight(context, asTexture(in[0]), [&](const Radiance& panorama) {
      return Levels{panoramaToCube(context, panorama, size, placement)};
    });
  });
}

Task cubeToPanoramaTask(const Params& params) {
  return creates(
      [cube = cubeArgument(params), width = params.find<int64_t>("width")](Context& context, Inputs in) {
        return cubeToPanorama(context, lightOf(context, cube.with(in)), width);
      });
}

Task sheetToCubeTask(const Params& /*params*/) {
  return createsTexture([](Context& context, Inputs in) {
    const Texture sheet = asTexture(in[0]);
    return colorCube(sheet, {sheetToCube(context, in[0])}, isSrgb(sheet));
  });
}

Task cubeToSheetTask(const Params& params) {
  return creates(
      [cube = cubeArgument(params), layout = params.get<SheetLayout>("layout")](Context& context, Inputs in) {
        return cubeToSheet(context, cube.with(in).levels[0], layout);
      });
}

Task prefilterTask(const Params& params) {
  const PrefilterOptions options{params.get<int64_t>("size"), params.find<int64_t>("levels"),
                                 params.get<int>("effort")};
  return createsTexture([=, cube = cubeArgument(params)](Context& context, Inputs in) {
    return cubeOfLight(context, cube.with(in),
                       [&](const Radiance& light) { return prefilterEnvironment(context, light, options); });
  });
}

Task irradianceTask(const Params& params) {
  return createsTexture(
      [cube = cubeArgument(params), size = params.get<int64_t>("size")](Context& context, Inputs in) {
        return cubeOfLight(context, cube.with(in), [&](const Radiance& light) {
          return Levels{computeIrradiance(context, light, size)};
        });
      });
}

Task harmonicsTask(const Params& params) {
  return reads([cube = cubeArgument(params)](Context& context, Inputs in) {
    Value::List colors;
    for (const auto& color : computeHarmonics(context, lightOf(context, cube.with(in))))
      colors.emplace_back(Value::List(color.begin(), color.end()));
    return colors;
  });
}

Task brdfLookupTask(const Params& params) {
  return creates([size = params.get<int64_t>("size")](Context& context, Inputs /*in*/) {
    Image lookup = createBrdfLookup(context, size);
    lookup.name = "brdf";
    return lookup;
  });
}

Task toneMapTask(const Params& params) {
  return creates([tone = params.get<ToneOperator>("operator"), exposure = params.get<double>("exposure")](
                     Context& context, Inputs in) {
    return toneMap(context, Radiance(in.first(1), isSrgb(asTexture(in[0]))), tone, exposure);
  });
}

constexpr Operation kOperations[] = {
    {"panoramaToCube", panoramaToCubeTask},
    {"cubeToPanorama", cubeToPanoramaTask},
    {"sheetToCube", sheetToCubeTask},
    {"cubeToSheet", cubeToSheetTask},
    {"prefilter", prefilterTask},
    {"irradiance", irradianceTask},
    {"harmonics", harmonicsTask},
    {"brdfLookup", brdfLookupTask},
    {"toneMap", toneMapTask},
};

}  // namespace

std::span<const Operation> environmentOperations() { return kOperations; }

}  // namespace texelkit
