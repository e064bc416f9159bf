// Creating, describing, reading and deleting images.
#include "operation.h"
#include "operations/arguments.h"
#include "ops/convert.h"
#include "ops/create.h"
#include "ops/fill.h"
#include "ops/statistics.h"

namespace texelkit {
namespace {

struct Definition {
  explicit Definition(const Params& params)
      : name(params.find<std::string>("name")),
        size(params),
        format(params.format()),
        data(params.find<SharedBytes>("data").value_or(SharedBytes{})) {}

  std::optional<std::string> name;
  RequestedSize size;
  PixelFormat format;
  SharedBytes data;
};

std::vector<Definition> readDefinitions(const Params& params) {
  const std::vector<Params> list = params.list<Params>("definitions");
  return {list.begin(), list.end()};
}

// `replaced` are the images that the definitions take the place of, if any.
Outcome build(Context& context, const std::vector<Definition>& definitions, Inputs replaced) {
  double bytes = 0;
  for (const Definition& each : definitions) {
    bytes += static_cast<double>(each.size.checked(context).pixels() * each.format.pixelBytes());
  }
  context.reserve(static_cast<uint64_t>(std::min(bytes, 0x1p63)));

  Outcome outcome;
  for (const Definition& each : definitions) {
    const Size size = each.size.checked(context);
    // Bytes that were copied when the call was made need no second copy.
    Image image = each.data.owner ? Image{size, each.format, each.data.owner}
                                  : createImage(context, size, each.format, each.data.bytes);
    image.name = each.name.value_or(replaced.empty() ? "img" : replaced[outcome.images.size()].name);
    outcome.images.push_back(std::move(image));
  }
  return outcome;
}

Task create(const Params& params) {
  return {Effect::Create,
          [all = readDefinitions(params)](Context& context, Inputs) { return build(context, all, {}); }};
}

Task update(const Params& params) {
  return {Effect::Replace,
          [all = readDefinitions(params)](Context& context, Inputs in) { return build(context, all, in); },
          SIZE_MAX};
}

Task createCheckerboard(const Params& params) {
  return creates([size = RequestedSize(params), format = params.format(),
                  cell = params.get<int64_t>("cellSize"), first = params.get<Color>("color1"),
                  second = params.get<Color>("color2")](Context& context, Inputs) {
    Image image = checkerboard(context, size.checked(context), format, cell, first, second);
    image.name = "checkerboard";
    return image;
  });
}

Task copy(const Params&) {
  return creates([](Context&, Inputs in) { return in[0]; });
}

Task remove(const Params&) {
  return {Effect::Delete, [](Context&, Inputs) { return Outcome{}; }};
}

Value::Object description(const Image& image) {
  return {{"name", image.name},
          {"width", image.width()},
          {"height", image.height()},
          {"layout", image.format.layout},
          {"type", image.format.type}};
}

Value::Object definition(const Image& image) {
  Value::Object members = description(image);
  members.push_back({"data", SharedBytes{image.pixels->bytes(), image.pixels}});
  return members;
}

template <Value::Object (*describe)(const Image&)>
Task describeEach(const Params&) {
  return reads([](Context&, Inputs in) {
    Value::List list;
    for (const Image& image : in) list.emplace_back(describe(image));
    return list;
  });
}

Task convertToDefinition(const Params& params) {
  return reads([format = params.format()](Context& context, Inputs in) {
    Image converted = convert(context, in[0], format);
    converted.name = in[0].name;
    return definition(converted);
  });
}

Task reinterpret(const Params& params) {
  return {Effect::Replace, [wanted = params.format()](Context&, Inputs in) {
            Image image = in[0];
            const PixelFormat format = wanted.orElse(image.format);
            const bool fits = format.pixelBytes() == image.format.pixelBytes();
            if (fits) image.format = format;
            return Outcome{{image}, fits};
          }};
}

Task setRegion(const Params& params) {
  return {Effect::Replace, [area = RequestedRect(params)](Context&, Inputs in) {
            Image image = in[0];
            image.roi = area.clippedTo(image);
            if (image.roi->empty()) area.reject("overlaps", image);
            return Outcome{{image}};
          }};
}

Task getRegion(const Params&) {
  return reads([](Context&, Inputs in) {
    const Rect region = in[0].region();
    return Value::Object{{"x", region.x}, {"y", region.y}, {"w", region.width}, {"h", region.height}};
  });
}

Task clearRegion(const Params&) {
  return edits([](Context&, Inputs in) { return in[0]; }, /*keepsRegion=*/false);
}

Task getColorRange(const Params&) {
  return reads([](Context& context, Inputs in) {
    const ColorRange range = colorRange(context, in[0]);
    return Value::List{toValue(range.min), toValue(range.max)};
  });
}

constexpr Operation kOperations[] = {
    {"create", create},
    {"update", update},
    {"checkerboard", createCheckerboard},
    {"copy", copy},
    {"delete", remove},
    {"describe", describeEach<description>},
    {"definitions", describeEach<definition>},
    {"convertToDefinition", convertToDefinition},
    {"reinterpret", reinterpret},
    {"setRegion", setRegion},
    {"getRegion", getRegion},
    {"clearRegion", clearRegion},
    {"colorRange", getColorRange},
};

}  // namespace

std::span<const Operation> accessOperations() { return kOperations; }

}  // namespace texelkit
