// Import and export.
#include "formats/gpu/content.h"
#include "formats/registry.h"
#include "operation.h"
#include "operations/arguments.h"
#include "operations/file_values.h"
#include "operations/texture_values.h"

namespace texelkit {
namespace {

Task decodeTask(const Params& params) {
  return creates([source = Source(params), name = params.get<std::string>("name")](Context& context, Inputs) {
    Image image = decodeFile(context, source.read(context).bytes, source.origin(), source.options);
    image.name = name;
    return image;
  });
}

Task inspectTask(const Params& params) {
  return reads([source = Source(params)](Context& context, Inputs) {
    const auto [codec, image] =
        source.path ? inspectPath(context, *source.path, source.origin(), source.options)
                    : inspectFile(context, source.data.bytes, source.origin(), source.options);
    Value::Object info{{"format", codec->name},       {"width", image.size.width},
                       {"height", image.size.height}, {"layout", image.format.layout},
                       {"type", image.format.type},   {"pages", image.pages},
                       {"levels", image.levels},      {"shape", kShapeNames[static_cast<int>(image.shape)]}};
    const Declared& declared = image.declared;
    if (!image.compression.empty()) info.push_back({"compression", image.compression});
    if (!image.supercompression.empty()) info.push_back({"supercompression", image.supercompression});
    if (declared.colorSpace)
      info.push_back({"colorSpace", kColorSpaceNames[static_cast<int>(*declared.colorSpace)]});
    if (declared.premultiplied) info.push_back({"premultiplied", *declared.premultiplied});
    info.push_back({"orientation", declared.orientation});
    return info;
  });
}

// Where an export's mip levels come from.
struct LevelSource {
  explicit LevelSource(const Params& params) : ready(params.find<bool>("readyLevels").has_value()) {
    if (const auto options = params.find<Params>("generateLevels")) generate = readMipmapOptions(*options);
  }

  bool wanted() const { return ready || generate; }

  // From level 0 on.
  std::vector<Image> chain(Context& context, Inputs in) const {
    const Context::Stage stage(context, 0, progressShare());
    if (generate) return generateMipmaps(context, in[0], maskOf(in), *generate);
    return ready ? adoptMipmaps(context, in[0], in.subspan(1)) : std::vector{in[0]};
  }

  double progressShare() const { return generate ? 0.2 : 0; }

  bool ready;
  std::optional<MipmapOptions> generate;
};

Task encodeTask(const Params& params) {
  return {Effect::Read, [path = params.find<std::string>("path"), given = readEncodeOptions(params),
                         levels = LevelSource(params)](Context& context, Inputs in) {
            const Codec& codec = findEncoder(given, levels.wanted());
            return writeOutput(path, [&](Output& output) {
              const std::vector<Image> chain = levels.chain(context, in);
              const Context::Stage stage(context, levels.progressShare(), 1);
              if (!codec.store)
                return encodeFile(context, codec, chain[0], describeFile(path), given, output);
              Levels images;
              for (const Image& level : chain) images.push_back({level});
              GpuContent content(Shape::Flat, images);
              storeFile(context, codec, content, describeFile(path), given, output);
            });
          }};
}

Task formatsTask(const Params& params) {
  return reads([writable = params.get<bool>("writable")](Context&, Inputs) {
    Value::List formats;
    for (const Codec* codec : availableCodecs()) {
      if (writable && !codec->encode) continue;
      const Value::List extensions(codec->extensions.begin(), codec->extensions.end());
      formats.emplace_back(Value::Object{{"name", codec->name}, {"extensions", extensions}});
    }
    return formats;
  });
}

constexpr Operation kOperations[] = {
    {"decode", decodeTask},
    {"inspect", inspectTask},
    {"encode", encodeTask},
    {"formats", formatsTask},

};

}  // namespace

std::span<const Operation> fileOperations() { return kOperations; }

}  // namespace texelkit
