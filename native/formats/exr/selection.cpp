#include "formats/exr/selection.h"

#include <algorithm>
#include <map>

#include "formats/common/raster/samples.h"

namespace texelkit::exr {
namespace {

constexpr int kNone = Selection::kZero;
// Far beyond any real use, and it keeps a few samples from standing for a huge image.
constexpr int kMaxSampling = 16;

using Indices = std::vector<int>;

std::map<std::string_view, Indices> layersOf(const Part& part) {
  std::map<std::string_view, Indices> layers;
  for (size_t i = 0; i < part.channels.size(); ++i)
    layers[part.channels[i].layer()].push_back(static_cast<int>(i));
  return layers;
}

// The exact name wins over other spellings.
int findSuffix(const Part& part, const Indices& layer, std::string_view name,
               std::string_view longName = {}) {
  int found = kNone;
  for (const int index : layer) {
    const std::string_view suffix = part.channels[index].suffix();
    if (suffix == name) return index;
    if (equalsIgnoringCase(suffix, name) || (!longName.empty() && equalsIgnoringCase(suffix, longName)))
      found = index;
  }
  return found;
}

Selection inLayout(Indices channels, Layout layout) { return {0, std::move(channels), {layout}}; }

Selection byPosition(const Part& part, Indices channels) {
  channels.resize(std::min<size_t>(channels.size(), 4));
  const bool greyAlpha =
      channels.size() == 2 && channels[1] != kNone && findSuffix(part, {channels[1]}, "A", "alpha") != kNone;
  constexpr Layout kByCount[] = {Layout::Lum, Layout::RG, Layout::RGB, Layout::RGBA};
  return inLayout(channels, greyAlpha ? Layout::LumA : kByCount[channels.size() - 1]);
}

// The layer's colour or luminance, if it has any.
std::optional<Selection> byColorNames(const Part& part, const Indices& layer) {
  const auto find = [&](auto... names) { return findSuffix(part, layer, names...); };
  const int alpha = find("A", "alpha");
  const auto withAlpha = [&](Indices channels) {
    const Layout layout = plainLayout(channels.size() == 1, alpha != kNone);
    if (alpha != kNone) channels.push_back(alpha);
    return inLayout(channels, layout);
  };
  const Indices rgb{find("R", "red"), find("G", "green"), find("B", "blue")};
  const auto missing = std::count(rgb.begin(), rgb.end(), kNone);
  if (alpha == kNone && missing == 2) return inLayout({std::max({rgb[0], rgb[1], rgb[2]})}, Layout::Lum);
  if (alpha == kNone && missing == 1 && rgb[2] == kNone) return inLayout({rgb[0], rgb[1]}, Layout::RG);
  if (missing < 3) return withAlpha(rgb);

  // Beside X, Y is a coordinate.
  const int luminance = find("Y");
  if (luminance == kNone || find("X") != kNone) return std::nullopt;
  if (find("RY") == kNone && find("BY") == kNone) return withAlpha({luminance});
  Selection selection = withAlpha({find("RY"), luminance, find("BY")});
  selection.luminanceChroma = true;
  return selection;
}

Selection fromLayer(const Part& part, Indices layer) {
  if (auto color = byColorNames(part, layer)) return *color;
  // The alphabet has U, V, W and X, Y, Z in order, but not the W of X, Y, Z, W, nor alpha.
  const int last[] = {findSuffix(part, layer, "X") == kNone ? kNone : findSuffix(part, layer, "W"),
                      findSuffix(part, layer, "A", "alpha")};
  for (const int index : last)
    std::stable_partition(layer.begin(), layer.end(), [&](int i) { return i != index; });
  return byPosition(part, layer);
}

// Colour outside any layer; else a renderer's main pass, the first layer with colour, or the first of all.
Selection byDefault(const Part& part) {
  const auto layers = layersOf(part);
  std::optional<Selection> first;
  for (const auto& [name, layer] : layers) {
    const auto color = byColorNames(part, layer);
    if (!color) continue;
    const std::string_view pass = name.substr(name.rfind('.') + 1);
    for (const std::string_view main : {"", "combined", "beauty", "rgba"}) {
      if (equalsIgnoringCase(pass, main)) return *color;
    }
    if (!first) first = color;
  }
  return first ? *first : fromLayer(part, layers.begin()->second);
}

std::optional<Selection> byNames(const Part& part, const std::vector<std::string>& names) {
  Indices found;
  for (const std::string& name : names) {
    const auto channel = std::find_if(part.channels.begin(), part.channels.end(),
                                      [&](const Channel& candidate) { return candidate.name == name; });
    if (channel != part.channels.end()) found.push_back(static_cast<int>(channel - part.channels.begin()));
  }
  if (found.size() == names.size()) return byPosition(part, found);
  if (names.size() > 1) return std::nullopt;
  const auto layers = layersOf(part);
  if (const auto layer = layers.find(names[0]); layer != layers.end()) return fromLayer(part, layer->second);
  if (part.name == names[0]) return byDefault(part);
  return std::nullopt;
}

Selection searchParts(const Headers& headers, const DecodeOptions& options) {
  constexpr size_t kListedNames = 40;
  // Renderers often give each pass a part, so without a page all are searched.
  const size_t end = options.page == 0 ? headers.parts.size() : options.page + size_t{1};
  std::string present;
  size_t listed = 0;
  for (size_t index = options.page; index < end; ++index) {
    if (auto selection = byNames(headers.parts[index], options.channels)) {
      selection->part = index;
      return *selection;
    }
    for (const Channel& channel : headers.parts[index].channels) {
      if (listed++ < kListedNames)
        present += concat(present.empty() ? "" : ", ", channel.name.substr(0, 255));
    }
  }
  std::string asked;
  for (const std::string& name : options.channels) asked += concat(asked.empty() ? "" : ", ", '"', name, '"');
  fail(ErrorCode::InvalidArgument, "expected options.channels to name a layer or channels out of ", present,
       listed > kListedNames ? " and more" : "", ", but got ", asked);
}

// A type that holds the samples of all the channels exactly.
ComponentType commonType(const Part& part, const Indices& channels) {
  bool has[3] = {};
  for (const int index : channels) {
    if (index != kNone) has[static_cast<int>(part.channels[index].type)] = true;
  }
  const auto [integers, halves, floats] = has;
  if (integers) return halves || floats ? ComponentType::Float64 : ComponentType::UInt32Int;
  return floats ? ComponentType::Float32 : ComponentType::Float16;
}

}  // namespace

Selection select(const Headers& headers, const DecodeOptions& options) {
  requirePageAndLevel(options, static_cast<int>(headers.parts.size()), INT32_MAX);
  Selection selection =
      options.channels.empty() ? byDefault(headers.parts[options.page]) : searchParts(headers, options);
  if (options.channels.empty()) selection.part = options.page;
  const Part& part = headers.parts[selection.part];
  if (!part.unsupported.empty()) failUnsupported(part.unsupported);
  for (const int index : selection.channels) {
    if (index != kNone &&
        std::max(part.channels[index].xSampling, part.channels[index].ySampling) > kMaxSampling) {
      failUnsupported("subsampling by more than ", kMaxSampling);
    }
  }
  selection.format.type = commonType(part, selection.channels);
  return selection;
}

}  // namespace texelkit::exr
