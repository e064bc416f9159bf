// Import and export.
#include "codecs/registry.h"
#include "core/file.h"
#include "operation.h"
#include "operations/arguments.h"

namespace texelkit {
namespace {

std::string describeFile(const std::optional<std::string>& path) {
  return path ? '"' + *path + '"' : "the data";
}

// A file to read, by its path or its bytes.
struct Source {
  explicit Source(const Params& params)
      : path(params.find<std::string>("path")),
        data(params.find<SharedBytes>("data").value_or(SharedBytes{})),
        options{params.get<int>("page"), params.get<int>("level"), params.get<bool>("autoOrient"),
                params.list<std::string>("channels")} {}

  template <class Read>
  auto readWith(Context& context, Read read) const {
    const Buffer content = path ? readFile(*path) : Buffer();
    return read(context, path ? content.bytes() : data.bytes, describeFile(path), options);
  }

  std::optional<std::string> path;
  SharedBytes data;
  DecodeOptions options;
};

Task decodeTask(const Params& params) {
  return creates([source = Source(params), name = params.get<std::string>("name")](Context& context, Inputs) {
    Image image = source.readWith(context, decodeFile);
    image.name = name;
    return image;
  });
}

Task inspectTask(const Params& params) {
  return reads([source = Source(params)](Context& context, Inputs) {
    const auto [codec, image] = source.readWith(context, inspectFile);
    return Value::Object{{"format", codec->name},       {"width", image.size.width},
                         {"height", image.size.height}, {"layout", image.format.layout},
                         {"type", image.format.type},   {"pages", image.pages},
                         {"levels", image.levels}};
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

EncodeOptions readEncodeOptions(const Params& params) {
  return {.extension = params.get<std::string>("extension"),
          .quality = params.find<int>("quality"),
          .effort = params.find<int>("effort"),
          .lossless = params.find<bool>("lossless"),
          .compression = params.find<std::string>("compression"),
          .chromaSubsampling = params.find<std::string>("chromaSubsampling"),
          .supercompression = params.find<std::string>("supercompression"),
          .srgb = params.get<bool>("srgb")};
}

Task encodeTask(const Params& params) {
  return {
      Effect::Read, [path = params.find<std::string>("path"), given = readEncodeOptions(params),
                     levels = LevelSource(params)](Context& context, Inputs in) {
        const Codec& codec = findEncoder(given, levels.wanted());
        const auto encodeTo = [&](Output& output) {
          const std::vector<Image> chain = levels.chain(context, in);
          EncodeOptions options = given;
          options.mipLevels.assign(chain.begin() + 1, chain.end());
          const Context::Stage stage(context, levels.progressShare(), 1);
          encodeFile(context, codec, chain[0], describeFile(path), options, output);
        };
        if (!path) {
          MemoryOutput memory;
          encodeTo(memory);
          return Outcome{.value = SharedBytes{memory.bytes(), std::make_shared<Buffer>(memory.release())}};
        }
        const auto file = std::make_shared<FileOutput>(*path);
        encodeTo(*file);
        file->close();
        return Outcome{.publish = [file] { file->commit(); }};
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
