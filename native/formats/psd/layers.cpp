#include "formats/psd/layers.h"

#include "formats/psd/colors.h"

namespace texelkit::psd {
namespace {

constexpr int kAlphaId = -1;

struct Layer {
  enum class Kind { Pixels, GroupTop, GroupBottom };
  struct Channel {
    int id;  // a colour's index, kAlphaId, or below that a mask
    uint64_t bytes;
    Bytes data;
  };

  Kind kind = Kind::Pixels;
  int64_t top, left, height, width;
  std::vector<Channel> channels;
  float opacity;
  bool hidden;
  const char* unsupported = nullptr;
};

void readLayerBlock(Layer& layer, std::string_view key, Bytes data) {
  constexpr std::string_view kComputed =
      "SoCo GdFl PtFl brit levl curv expA vibA hue  hue2 blnc blwh phfl mixr clrL nvrt post thrs grdm selc";
  if ((key == "lsct" || key == "lsdk") && data.size() >= 4 && data[3] != 0) {
    layer.kind = data[3] == 3 ? Layer::Kind::GroupBottom : Layer::Kind::GroupTop;
  }
  if (key == "iOpa" && !data.empty()) layer.opacity *= static_cast<float>(data[0]) / 255;
  if (key == "vmsk" || key == "vsms") layer.unsupported = "a vector mask";
  if (kComputed.find(key) != kComputed.npos) layer.unsupported = "an adjustment or fill layer";
}

Layer readLayer(const Document& document, ByteReader& reader) {
  Layer layer;
  layer.top = reader.big<int32_t>();
  layer.left = reader.big<int32_t>();
  layer.height = reader.big<int32_t>() - layer.top;
  layer.width = reader.big<int32_t>() - layer.left;
  for (int count = reader.big<uint16_t>(); count > 0; --count) {
    layer.channels.push_back({reader.big<int16_t>(), document.readLength(reader)});
    if (layer.channels.back().id < kAlphaId) layer.unsupported = "a layer mask";
  }
  reader.skip(4);
  if (const std::string_view blend = reader.text(4); blend != "norm" && blend != "pass")
    layer.unsupported = "a blend mode";
  layer.opacity = static_cast<float>(reader.u8()) / 255;
  if (reader.u8() != 0) layer.unsupported = "a clipping mask";
  layer.hidden = reader.take(2)[0] & 2;
  ByteReader extra(reader.take(reader.big<uint32_t>()));
  extra.skip(extra.big<uint32_t>());  // mask
  extra.skip(extra.big<uint32_t>());  // blending ranges
  extra.skip(extra.u8());             // name
  forEachTaggedBlock(document, extra.takeRest(),
                     [&](std::string_view key, Bytes data) { readLayerBlock(layer, key, data); });
  if (layer.kind == Layer::Kind::GroupTop && layer.opacity < 1) layer.unsupported = "a translucent group";
  return layer;
}

// From the top down.
std::vector<Layer> visibleLayers(const Document& document) {
  ByteReader reader(document.layers);
  std::vector<Layer> layers;
  for (int count = std::abs(reader.big<int16_t>()); count > 0; --count)
    layers.push_back(readLayer(document, reader));
  for (Layer& layer : layers) {
    for (Layer::Channel& channel : layer.channels) channel.data = reader.take(channel.bytes);
  }
  std::vector<Layer> visible;
  int hiddenGroups = 0;
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    if (layer->kind == Layer::Kind::GroupBottom) {
      hiddenGroups = std::max(0, hiddenGroups - 1);
    } else if (hiddenGroups > 0 || layer->hidden) {
      hiddenGroups += layer->kind == Layer::Kind::GroupTop;
    } else if (layer->unsupported) {
      failUnsupported(layer->unsupported, " in a document saved without Maximize Compatibility");
    } else if (layer->kind == Layer::Kind::Pixels && layer->width > 0 && layer->height > 0) {
      visible.push_back(std::move(*layer));
    }
  }
  return visible;
}

// A layer whose channels are ready to read.
class Source {
 public:
  Source(const Document& document, const Layer& layer)
      : layer_(layer),
        size_(declaredSize(layer.width, layer.height)),
        area_(frameOf(document.size).clip(layer.left, layer.top, layer.width, layer.height)),
        colors_(document.colorChannels()) {
    for (const Layer::Channel& channel : layer.channels) {
      if (channel.id < colors_)
        planes_[channel.id == kAlphaId ? colors_ : channel.id].emplace(document, channel.data, size_, 1);
    }
    if (std::count(planes_.begin(), planes_.begin() + colors_, std::nullopt))
      failDecode("a layer lacks a colour channel");
  }

  int width() const { return size_.width; }

  // Blends its part of row y over `canvas`. `own` is scratch.
  void paint(int y, ColorRows& own, ColorRows& canvas) const {
    if (y < area_.y || y >= area_.bottom()) return;
    for (int c = 0; c <= colors_; ++c) {
      if (planes_[c]) own.read(*planes_[c], 0, static_cast<int>(y - layer_.top), size_.width, c);
    }
    for (int x = area_.x; x < area_.right(); ++x) {
      const int64_t at = x - layer_.left;
      const float over = layer_.opacity * (planes_[colors_] ? own.alpha()[at] : 1);
      if (!(over > 0)) continue;
      const float under = canvas.alpha()[x] * (1 - over);
      for (int c = 0; c < colors_; ++c) {
        canvas.channel(c)[x] = (own.channel(c)[at] * over + canvas.channel(c)[x] * under) / (over + under);
      }
      canvas.alpha()[x] = over + under;
    }
  }

 private:
  const Layer& layer_;
  Size size_;
  Rect area_;
  int colors_;
  std::array<std::optional<Planes>, 5> planes_;
};

}  // namespace

Image flattenLayers(Context& context, const Document& document, PixelFormat format) {
  const std::vector<Layer> layers = visibleLayers(document);
  std::vector<Source> sources;
  int widest = 1;
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    context.checkpoint();
    widest = std::max(widest, sources.emplace_back(document, *layer).width());
  }
  const Image image = context.newImage(document.size, format);
  context.parallelRows(image.height(), (sources.size() + 1) * image.rowBytes(), [&](int begin, int end) {
    ColorRows own(document, widest);
    ColorRows canvas(document, image.width());
    for (int y = begin; y < end; ++y) {
      std::fill(canvas.channel(0), canvas.alpha() + image.width(), 0.0f);
      for (const Source& source : sources) source.paint(y, own, canvas);
      canvas.store(image, y);
    }
  });
  return image;
}

}  // namespace texelkit::psd
