// Mip chains, channel packing, normal maps, colour and comparison.
#include "operation.h"
#include "operations/arguments.h"
#include "ops/channels.h"
#include "ops/color.h"
#include "ops/mipmaps.h"
#include "ops/normal_map.h"
#include "ops/statistics.h"

namespace texelkit {
namespace {

Task mipmapsTask(const Params& params) {
  return creates([options = readMipmapOptions(params)](Context& context, Inputs in) {
    return generateMipmaps(context, in[0], maskOf(in), options);
  });
}

Task packTask(const Params& params) {
  std::array<ChannelSource, 4> sources;
  std::array<std::optional<size_t>, 4> inputs;
  const std::vector<Params> list = params.list<Params>("sources");
  for (size_t i = 0; i < sources.size(); ++i) {
    inputs[i] = list[i].find<size_t>("input");
    sources[i] = inputs[i]
                     ? ChannelSource{nullptr, list[i].get<Channel>("component"), list[i].get<bool>("invert")}
                     : ChannelSource{.constant = list[i].get<double>("constant")};
  }
  const auto size = params.find<int64_t>("width") ? std::optional(RequestedSize(params)) : std::nullopt;
  return creates([=, format = params.format()](Context& context, Inputs in) {
    std::array<ChannelSource, 4> bound = sources;
    for (size_t i = 0; i < bound.size(); ++i) bound[i].image = inputs[i] ? &in[*inputs[i]] : nullptr;
    Image packed =
        packChannels(context, bound, format, size ? std::optional(size->checked(context)) : std::nullopt);
    packed.name = "packed";
    return packed;
  });
}

Task heightToNormalsTask(const Params& params) {
  return creates([height = params.get<double>("height"), edge = params.get<EdgeFilter>("edgeFilter"),
                  greenDown = params.get<bool>("greenDown")](Context& context, Inputs in) {
    return heightToNormals(context, in[0], height, edge, greenDown);
  });
}

Task normalizeTask(const Params& params) {
  return edits([flipGreen = params.get<bool>("flipGreen")](Context& context, Inputs in) {
    return normalizeNormals(context, in[0], flipGreen);
  });
}

Task colorSpaceTask(const Params& params) {
  return edits([from = params.get<bool>("fromSrgb"), to = params.get<bool>("toSrgb")](
                   Context& context, Inputs in) { return convertColorSpace(context, in[0], from, to); });
}

Task applyFactorTask(const Params& params) {
  return edits([srgb = params.get<bool>("srgb"), factor = params.get<Color>("factor")](
                   Context& context, Inputs in) { return applyFactor(context, in[0], srgb, factor); });
}

Task averageColorTask(const Params&) {
  return reads([](Context& context, Inputs in) { return toValue(averageColor(context, in[0])); });
}

Task compareTask(const Params&) {
  return reads([](Context& context, Inputs in) {
    const Comparison found = compare(context, in[0], in[1]);
    return Value::Object{{"maxError", found.maxError},
                         {"rmse", found.rmse},
                         {"psnr", found.psnr},
                         {"differingPixels", found.differingPixels}};
  });
}

constexpr Operation kOperations[] = {
    {"mipmaps", mipmapsTask},
    {"pack", packTask},
    {"heightToNormals", heightToNormalsTask},
    {"normalize", normalizeTask},
    {"colorSpace", colorSpaceTask},
    {"applyFactor", applyFactorTask},
    {"premultiply", plainEdit<premultiply>},
    {"unpremultiply", plainEdit<unpremultiply>},
    {"averageColor", averageColorTask},
    {"compare", compareTask},
};

}  // namespace

std::span<const Operation> bakingOperations() { return kOperations; }

}  // namespace texelkit
