// Import and export.
#include "formats/common/byte_reader.h"
#include "formats/common/compression.h"
#include "formats/common/export_format.h"
#include "formats/ktx2/header.h"
#include "formats/ktx2/ktx2.h"
#include "formats/registry.h"
#include "core/file.h"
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

// The steps before and after Basis Universal, which lib/basis runs as WebAssembly.

SharedBytes share(Buffer buffer, size_t length) {
  auto owner = std::make_shared<Buffer>(std::move(buffer));
  return {owner->bytes().first(length), owner};
}

// Returns the file's bytes, if the session has room for its image.
Task admitBasisTask(const Params& params) {
  return reads([source = Source(params)](Context& context, Inputs) {
    const SharedBytes file = source.read(context);
    const ImageInfo info = inspectFile(context, file.bytes, describeFile(source.path), source.options).image;
    ByteReader reader(file.bytes);
    reader.skip(ktx2::kSignature.size());
    // The pages of a zstd or zlib level are one stream, so they count against the limit together.
    const bool oneStream = reader.little<ktx2::Header>().supercompression > ktx2::Supercompression::BasisLz;
    context.checkSize(info.size.width, int64_t{info.size.height} * (oneStream ? info.pages : 1));
    context.countResults(0);
    context.reserve(Image{.size = info.size, .format = info.format}.byteLength());
    return file;
  });
}

Task finishBasisTask(const Params& params) {
  const auto transcoded = params.get<Params>("transcoded");
  const Image stored{.size = {transcoded.get<int>("width"), transcoded.get<int>("height")},
                     .format = {Layout::RGBA, transcoded.get<bool>("half") ? ComponentType::Float16
                                                                           : ComponentType::UInt8Norm},
                     .pixels = transcoded.get<SharedBytes>("data").owner};
  return creates(
      [=, source = Source(params), name = params.get<std::string>("name")](Context& context, Inputs) {
        Image image = finishBasisImage(context, source.data.bytes, source.options, stored);
        image.name = name;
        return image;
      });
}

// Returns an export's levels as 8-bit RGBA, and what the channels hold.
Task basisLevelsTask(const Params& params) {
  return reads(
      [path = params.find<std::string>("path"), source = LevelSource(params)](Context& context, Inputs in) {
        // A path that cannot be written should show before the long encoding, not after it.
        if (path) FileOutput(*path).close();
        const Layout layout = exportFormat(in[0].format, {.grey = true, .alpha = true}).layout;
        Value::List levels;
        for (const Image& level : source.chain(context, in)) {
          const Image rgba = convertForExport(context, level, {Layout::RGBA, ComponentType::UInt8Norm});
          levels.emplace_back(
              Value::Object{{"width", rgba.width()},
                            {"height", rgba.height()},
                            {"data", SharedBytes{{rgba.data(), rgba.byteLength()}, rgba.pixels}}});
        }
        const char* content = layout == Layout::Lum ? "grey" : layout == Layout::RGB ? "rgb" : "rgba";
        return Value::Object{{"content", content}, {"levels", levels}};
      });
}

Task zstdTask(const Params& params) {
  return reads([parts = params.list<SharedBytes>("parts"), level = params.get<int>("level")](Context& context,
                                                                                             Inputs) {
    Value::List packed(parts.size());
    context.parallelFor(parts.size(), [&](size_t i) {
      Buffer out(zstdBound(parts[i].bytes.size()));
      const size_t length = zstdCompress(parts[i].bytes, {out.data(), out.size()}, level);
      packed[i] = share(std::move(out), length);
    });
    return packed;
  });
}

Task writeFileTask(const Params& params) {
  return {Effect::Read,
          [path = params.get<std::string>("path"), data = params.get<SharedBytes>("data")](Context&, Inputs) {
            const auto file = std::make_shared<FileOutput>(path);
            file->write(data.bytes);
            file->close();
            return Outcome{.publish = [file] { file->commit(); }};
          }};
}

constexpr Operation kOperations[] = {
    {"decode", decodeTask},           {"inspect", inspectTask},
    {"encode", encodeTask},           {"formats", formatsTask},
    {"admitBasis", admitBasisTask},   {"finishBasis", finishBasisTask},
    {"basisLevels", basisLevelsTask}, {"zstd", zstdTask},
    {"writeFile", writeFileTask},
};

}  // namespace

std::span<const Operation> fileOperations() { return kOperations; }

}  // namespace texelkit
