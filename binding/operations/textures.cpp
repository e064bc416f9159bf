// Textures: import, filtering and export.
#include "operations/arguments.h"
#include "operations/file_values.h"
#include "operations/texture_values.h"
#include "texture/clean.h"
#include "texture/convert.h"
#include "texture/export.h"

namespace texelkit {
namespace {

constexpr const char* kPlatformNames[] = {"web", "desktop", "mobile"};
constexpr const char* kMipChoiceNames[] = {"own", "none", "new", "auto", "given"};

TextureImport readImport(const Params& params, const Source& source) {
  return {.decode = source.options,
          .picksPage = params.find<int>("page").has_value(),
          .picksLevel = params.find<int>("level").has_value(),
          .decidesOrientation = params.find<bool>("autoOrient").has_value(),
          .role = findNamed<Role>(params, "role", kRoleNames),
          .colorSpace = findNamed<ColorSpace>(params, "colorSpace", kColorSpaceNames),
          .premultiplied = params.find<bool>("premultiplied")};
}

FilterChoices readFiltering(const Params& params) {
  const auto alpha = params.find<std::string>("alpha");
  return {.filter = params.find<ResizeFilter>("filter"),
          .edge = params.find<EdgeFilter>("edgeFilter"),
          .verticalEdge = params.find<EdgeFilter>("verticalEdgeFilter"),
          .weighted = alpha ? std::optional(alpha == "weighted") : std::nullopt,
          .srgb = params.find<bool>("srgb"),
          .normalMap = params.find<bool>("normalMap"),
          .alphaCutoff = params.find<double>("alphaCutoff")};
}

struct ExportArgument {
  explicit ExportArgument(const Params& params)
      : path(params.find<std::string>("path")),
        options{.encode = readEncodeOptions(params),
                .choosesCompression = params.get<bool>("choosesCompression"),
                .srgb = params.find<bool>("srgb"),
                .target = findNamed<Platform>(params, "target", kPlatformNames),
                .minPsnr = params.find<double>("minPsnr"),
                .format = params.format(),
                .premultiplied = params.find<bool>("premultiplied"),
                .strict = params.find<bool>("strict").value_or(false),
                .maxSize = params.find<int>("maxSize"),
                .edge = params.find<EdgeFilter>("edgeFilter").value_or(EdgeFilter::Extend),
                .mips = findNamed<MipChoice>(params, "mips", kMipChoiceNames).value_or(MipChoice::Own),
                .mipFiltering = readFiltering(params.get<Params>("mipFiltering"))} {}

  // `images` are the ready levels, or the mask of the levels to make.
  Outcome write(Inputs images, FunctionRef<ExportResult(const TextureExport&, Output&)> run) const {
    TextureExport complete = options;
    if (options.mips == MipChoice::Given) {
      complete.givenLevels.assign(images.begin(), images.end());
    } else if (!images.empty()) {
      complete.mask = images[0];
    }
    findTextureEncoder(complete);
    ExportResult result;
    Outcome outcome = writeOutput(path, [&](Output& output) { result = run(complete, output); });
    Value::Object value{{"compression", result.compression}, {"warnings", toValue(result.warnings)}};
    if (!path) value.insert(value.begin(), {"data", outcome.value});
    outcome.value = value;
    return outcome;
  }

  std::optional<std::string> path;
  TextureExport options;
};

TextureArgument textureOf(const Params& params) { return TextureArgument(params.get<Params>("texture")); }

Task importTask(const Params& params) {
  const Source source(params);
  return createsTexture([source, options = readImport(params, source),
                         name = params.get<std::string>("name")](Context& context, Inputs) {
    Texture texture = importTexture(context, source.read(context).bytes, source.origin(), options);
    for (auto& level : texture.levels) {
      for (Image& image : level) image.name = name;
    }
    return texture;
  });
}

Task exportTask(const Params& params) {
  return {Effect::Read,
          [texture = textureOf(params), to = ExportArgument(params)](Context& context, Inputs in) {
            const Texture checked = texture.with(in);
            return to.write(texture.rest(in), [&](const TextureExport& options, Output& output) {
              return exportTexture(context, checked, describeFile(to.path), options, output);
            });
          }};
}

Task convertTask(const Params& params) {
  const auto input = params.get<Params>("input");
  const Source source(input);
  return {Effect::Read, [source, from = readImport(input, source), to = ExportArgument(params)](
                            Context& context, Inputs in) {
            // Its images never become the session's, but take the same room while it runs.
            context.countResults(0);
            const SharedBytes file = source.read(context);
            return to.write(in, [&](const TextureExport& options, Output& output) {
              return convertTexture(
                  context, {file.bytes, source.origin(), describeFile(to.path), from, options}, output);
            });
          }};
}

Task mixingTask(const Params& params) {
  return reads([texture = textureOf(params)](Context&, Inputs in) {
    const MipmapOptions options = mixingOf(texture.with(in), {});
    return Value::Object{{"alpha", options.mixing.weighted ? "weighted" : "independent"},
                         {"srgb", options.mixing.srgb},
                         {"normalMap", options.normalMap}};
  });
}

Task mipmapsTask(const Params& params) {
  return createsTexture(
      [texture = textureOf(params), choices = readFiltering(params)](Context& context, Inputs in) {
        const Inputs masks = texture.rest(in);
        return withMipmaps(context, texture.with(in), choices, masks.empty() ? nullptr : masks.data());
      });
}

Task resizeTask(const Params& params) {
  return createsTexture([texture = textureOf(params), size = RequestedSize(params),
                         choices = readFiltering(params)](Context& context, Inputs in) {
    return resizeTexture(context, texture.with(in), size.checked(context), choices);
  });
}

Task cleanTask(const Params& params) {
  return createsTexture([texture = textureOf(params)](Context& context, Inputs in) {
    return cleanTexture(context, texture.with(in));
  });
}

constexpr Operation kOperations[] = {
    {"importTexture", importTask}, {"exportTexture", exportTask},   {"convertTexture", convertTask},
    {"textureMixing", mixingTask}, {"textureMipmaps", mipmapsTask}, {"resizeTexture", resizeTask},
    {"cleanTexture", cleanTask},
};

}  // namespace

std::span<const Operation> textureOperations() { return kOperations; }

}  // namespace texelkit
