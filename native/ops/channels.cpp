#include "ops/channels.h"

#include <algorithm>

#include "ops/convert.h"
#include "ops/pixel_writer.h"
#include "ops/resize.h"
#include "simd/pixel_converter.h"
#include "simd/stored.h"

namespace texelkit {
namespace {

// Every form of a chunk stays in the first-level cache.
constexpr size_t kChunkPixels = 512;
constexpr size_t kSplitBytes = 1024;

Layout layoutOf(Channel channel) {
  constexpr Layout kLayoutOfChannel[] = {Layout::R, Layout::G, Layout::B, Layout::A, Layout::Lum};
  return kLayoutOfChannel[static_cast<size_t>(channel)];
}

// Reads the image once, however many channels it makes.
std::vector<Image> split(Context& context, const Image& image, std::span<const Channel> channels) {
  const PixelFormat format = image.format;
  const size_t bytes = format.componentBytes();
  context.reserve(image.size.pixels() * bytes * channels.size());
  std::vector<Image> results;
  for (const Channel channel : channels)
    results.push_back(context.newImage(image.size, {layoutOf(channel), format.type}));

  // A stored channel needs no conversion, and all of them come apart in one go.
  std::vector<int> positions;
  std::vector<PixelConverter> converters;
  for (size_t i = 0; i < channels.size(); ++i) {
    positions.push_back(info(format.layout).indexOf(channels[i]));
    converters.emplace_back(format, results[i].format);
  }
  context.parallelRanges(image.size.pixels(), format.pixelBytes(), [&](size_t begin, size_t end) {
    const std::vector<PixelWriter> writers(results.begin(), results.end());
    alignas(64) uint8_t chunks[4][kSplitBytes];
    uint8_t* const stored[] = {chunks[0], chunks[1], chunks[2], chunks[3]};
    const size_t step = kSplitBytes / bytes;
    for (; begin < end; begin += step) {
      const size_t pixels = std::min(step, end - begin);
      const uint8_t* from = image.data() + begin * format.pixelBytes();
      storedKernels().deinterleave(format, from, stored, pixels);
      for (size_t i = 0; i < results.size(); ++i) {
        if (positions[i] >= 0) {
          writers[i].copy(begin, pixels, stored[positions[i]]);
        } else {
          writers[i].write(begin, pixels, [&](uint8_t* to) { converters[i](from, to, pixels); });
        }
      }
    }
  });
  return results;
}

Size sizeOf(const std::vector<const Image*>& images) {
  if (images.empty())
    fail(ErrorCode::InvalidArgument,
         "expected options.width and options.height, since no channel is an image");
  for (const Image* image : images) {
    if (image->size == images[0]->size) continue;
    fail(ErrorCode::InvalidArgument, "expected options.width and options.height, since the sources are ",
         images[0]->size, " and ", image->size);
  }
  return images[0]->size;
}

bool isUnsignedNorm(ComponentType type) { return info(type).isNormalized && !info(type).isSigned; }

// The narrowest type that holds the values of all.
ComponentType typeOf(const std::vector<const Image*>& images) {
  ComponentType type = images.empty() ? ComponentType::UInt8Norm : images[0]->format.type;
  for (const Image* image : images) {
    const ComponentType other = image->format.type;
    if (other == type) continue;
    if (isUnsignedNorm(type) && isUnsignedNorm(other)) {
      type = std::max(type, other);
    } else {
      type =
          info(type).fitsFloat() && info(other).fitsFloat() ? ComponentType::Float32 : ComponentType::Float64;
    }
  }
  return type;
}

// Gives one channel of the result, a chunk at a time.
class ChannelReader {
 public:
  ChannelReader(Context& context, const ChannelSource& source, Size size, ComponentType type)
      : image_(source.image ? sized(context, source, size) : Image{}),
        inverts_(source.invert),
        constant_(encodeColor({Layout::R, type}, {source.constant}).data(), info(type).bytes),
        bytes_(info(type).bytes) {
    if (!source.image) return;
    const Layout layout = layoutOf(source.component);
    // Inverting must not clamp or round before the conversion does.
    between_ = !inverts_                            ? type
               : isUnsignedNorm(image_.format.type) ? image_.format.type
                                                    : ComponentType::Float64;
    extract_.emplace(image_.format, PixelFormat{layout, between_});
    finish_.emplace(PixelFormat{layout, between_}, PixelFormat{layout, type});
  }

  void read(size_t first, size_t pixels, uint8_t* to) const {
    if (!extract_) return storedKernels().fill(constant_, to, pixels * bytes_);
    const uint8_t* from = image_.data() + first * image_.format.pixelBytes();
    if (!inverts_) return (*extract_)(from, to, pixels);
    alignas(64) uint8_t values[kChunkPixels * sizeof(double)];
    (*extract_)(from, values, pixels);
    storedKernels().invert(between_, everything_, values, values, pixels * info(between_).bytes);
    (*finish_)(values, to, pixels);
  }

 private:
  static Image sized(Context& context, const ChannelSource& source, Size size) {
    if (source.image->size == size) return *source.image;
    const Context::Stage unreported(context, 0, 0);
    const Image channel = convert(context, *source.image, {layoutOf(source.component)});
    return resize(context, channel, size, ResizeFilter::Default, {});
  }

  static constexpr uint8_t kAllBits = 0xff;

  Image image_;
  bool inverts_;
  PixelPattern constant_;
  PixelPattern everything_{&kAllBits, 1};
  size_t bytes_;
  ComponentType between_ = ComponentType::Undefined;
  std::optional<PixelConverter> extract_;
  std::optional<PixelConverter> finish_;
};

}  // namespace

std::vector<Image> extractChannels(Context& context, const Image& image, int position) {
  const LayoutInfo& layout = info(image.format.layout);
  if (position >= layout.count) {
    fail(ErrorCode::InvalidArgument, "expected channel to be from -1 to ", layout.count - 1, " for layout ",
         layout.name, ", but got ", position);
  }
  const std::span all(layout.channels.data(), layout.count);
  std::vector<Image> results = split(context, image, position < 0 ? all : all.subspan(position, 1));
  for (Image& result : results) result.format.layout = Layout::Lum;
  return results;
}

std::vector<Image> extractComponents(Context& context, const Image& image, Layout components) {
  return split(context, image, std::span(info(components).channels.data(), info(components).count));
}

Image packChannels(Context& context, const std::array<ChannelSource, 4>& sources, PixelFormat format,
                   std::optional<Size> size) {
  std::vector<const Image*> images;
  for (const ChannelSource& source : sources) {
    if (source.image) images.push_back(source.image);
  }
  format = format.orElse({format.layout, typeOf(images)});
  Image result = context.newImage(size ? *size : sizeOf(images), format);

  std::vector<ChannelReader> readers;
  for (int c = 0; c < format.channels(); ++c) {
    readers.emplace_back(context, sources[static_cast<size_t>(info(format.layout).channels[c])], result.size,
                         format.type);
  }
  context.parallelRanges(result.size.pixels(), format.pixelBytes(), [&](size_t begin, size_t end) {
    alignas(64) uint8_t chunks[4][kChunkPixels * sizeof(double)];
    const uint8_t* const channels[] = {chunks[0], chunks[1], chunks[2], chunks[3]};
    for (; begin < end; begin += kChunkPixels) {
      const size_t pixels = std::min(kChunkPixels, end - begin);
      for (size_t c = 0; c < readers.size(); ++c) readers[c].read(begin, pixels, chunks[c]);
      storedKernels().interleave(format, channels, result.data() + begin * format.pixelBytes(), pixels);
    }
  });
  return result;
}

}  // namespace texelkit
