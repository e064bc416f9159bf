#include <numeric>

#include "formats/common/compression.h"
#include "formats/ktx2/basis_lz.h"
#include "formats/ktx2/descriptor.h"
#include "formats/ktx2/formats.h"
#include "formats/ktx2/header.h"
#include "formats/ktx2/ktx2.h"

namespace texelkit::ktx2 {
namespace {

constexpr int kZstdLevels[kMaxEffort + 1] = {1, 1, 2, 2, 3, 3, 6, 9, 12, 16, 19};
constexpr int kDefaultZstdLevel = 3;

size_t paddingTo(uint64_t size, size_t alignment) { return (alignment - size % alignment) % alignment; }

// Keys come in sorted order.
ByteWriter makeMetadata(Shape shape, Layout layout, const Target& target) {
  ByteWriter writer;
  const auto add = [&](std::string_view key, std::string_view value) {
    writer.little<uint32_t>(static_cast<uint32_t>(key.size() + value.size() + 2));
    writer.text(key).u8(0).text(value).u8(0);
    writer.zeros(paddingTo(writer.size(), 4));
  };
  add("KTXorientation", shape == Shape::Volume ? "rdi" : "rd");
  if (layout == Layout::Lum) add("KTXswizzle", "rrr1");
  if (layout == Layout::LumA) add("KTXswizzle", target.pixels.channels() == 2 ? "rrrg" : "rrra");
  add("KTXwriter", "texelkit");
  return writer;
}

Supercompression schemeOf(const Target& target, const EncodeOptions& options) {
  if (options.compression == "zstd" && options.supercompression == "none") {
    fail(ErrorCode::InvalidArgument,
         "expected options.supercompression to be \"zstd\" or absent with the compression \"zstd\", but got "
         "\"none\"");
  }
  if (target.isEtc1s) return Supercompression::BasisLz;
  const bool byDefault = options.compression == "zstd" || target.isBasis();
  const bool zstd = options.supercompression ? options.supercompression == "zstd" : byDefault;
  return zstd ? Supercompression::Zstd : Supercompression::None;
}

int zstdLevelOf(const Target& target, const EncodeOptions& options) {
  const int level = options.effort ? kZstdLevels[*options.effort] : kDefaultZstdLevel;
  // Blocks that were chosen to repeat each other need a search that finds short matches.
  constexpr int kThorough = 7;
  const bool isOptimised = options.rdo > 0 || (target.isBasis() && options.quality.value_or(100) < 100);
  if (isOptimised) return std::max(level, kThorough);
  // UASTC takes so much longer than zstd that the quickest levels would save no time to speak of.
  return target.isBasis() ? std::max(level, kDefaultZstdLevel) : level;
}

uint32_t typeSizeOf(const Target& target) {
  if (target.isPlain()) return static_cast<uint32_t>(target.pixels.componentBytes());
  return target.codec && target.codec->block.pixels() == 1 ? target.codec->blockBytes : 1;
}

// All up to the global data, with room for the index.
ByteWriter makeHead(const Extent& extent, const Target& target, Supercompression scheme,
                    const ByteWriter& descriptor, const ByteWriter& metadata) {
  const size_t descriptorOffset = kLevelIndexOffset + extent.levels * sizeof(LevelEntry);
  const int faces = extent.hasFaces() ? kCubeFaces : 1;
  const bool isArray = extent.shape == Shape::Array || extent.shape == Shape::CubeArray;
  ByteWriter writer;
  writer.text(kSignature)
      .little<Header>({
          .vkFormat = target.isBasis() ? 0 : vulkanNumber(target.name()),
          .typeSize = typeSizeOf(target),
          .width = static_cast<uint32_t>(extent.size.width),
          .height = static_cast<uint32_t>(extent.size.height),
          .depth = static_cast<uint32_t>(extent.shape == Shape::Volume ? extent.pages : 0),
          .layers = static_cast<uint32_t>(isArray ? extent.pages / faces : 0),
          .faces = static_cast<uint32_t>(faces),
          .levels = static_cast<uint32_t>(extent.levels),
          .supercompression = scheme,
          .descriptorOffset = static_cast<uint32_t>(descriptorOffset),
          .descriptorBytes = static_cast<uint32_t>(descriptor.size()),
          .metadataOffset = static_cast<uint32_t>(descriptorOffset + descriptor.size()),
          .metadataBytes = static_cast<uint32_t>(metadata.size()),
      });
  writer.zeros(descriptorOffset - writer.size()).append(descriptor.bytes()).append(metadata.bytes());
  return writer;
}

// The smallest level is stored first, but listed last.
struct BodyWriter {
  void pad(size_t alignment) const {
    output.write(ByteWriter().zeros(paddingTo(output.size(), alignment)).bytes());
  }

  void writeBasisLz() {
    Levels images = content.images();
    for (auto& level : images) {
      for (Image& image : level) image = asExported(context, image, target.pixels.type);
    }
    const BasisLzData data =
        encodeBasisLz(context, images, target.pixels.hasAlpha(), blockSettingsOf(target, options));
    pad(8);
    global = {output.size(), data.globalData.size()};
    output.write(data.globalData.bytes());
    for (size_t level = entries.size(); level-- > 0;) {
      entries[level] = {output.size(), data.levels[level].size(), 0};
      output.write(data.levels[level].bytes());
    }
  }

  void writeLevel(int level, bool zstd) {
    const TexelFormat format = texelFormatNamed(target.name());
    const int pages = content.extent().pagesOf(level);
    const uint64_t bytes = format.surfaceBytes(content.extent().size.mipLevel(level)) * pages;
    if (!zstd) pad(std::lcm(format.blockBytes, 4));
    const uint64_t offset = output.size();
    const auto pack = [&](Bytes all) {
      const Buffer packed(zstdBound(all.size()));
      const size_t length = zstdCompress(all, {packed.data(), packed.size()}, zstdLevelOf(target, options));
      output.write(packed.bytes().first(length));
    };
    // Some readers stop after one zstd frame, so the pages are compressed together.
    MemoryOutput gathered;
    for (int page = 0; page < pages; ++page) {
      content.encode(context, target, options, level, page, [&](Bytes stored) {
        if (!zstd) return output.write(stored);
        return pages == 1 ? pack(stored) : gathered.write(stored);
      });
    }
    if (gathered.size() > 0) pack(gathered.bytes());
    entries[level] = {offset, output.size() - offset, bytes};
  }

  Context& context;
  GpuContent& content;
  const Target& target;
  const EncodeOptions& options;
  Output& output;
  std::vector<LevelEntry> entries;
  GlobalDataEntry global;
};

}  // namespace

Holding holds(PixelFormat image, const EncodeOptions& options) {
  return holdingOf(widestTarget(image, options));
}

void store(Context& context, GpuContent& content, const EncodeOptions& options, Output& output) {
  const Extent& extent = content.extent();
  Target target = content.chooseTarget(context, options);
  const Supercompression scheme = schemeOf(target, options);
  const Layout layout = target.pixels.layout;
  // In a two-channel sRGB format, the GPU would decode alpha like a colour.
  if (layout == Layout::LumA && target.srgb) target.pixels.layout = Layout::RGBA;
  output.write(makeHead(extent, target, scheme, makeDescriptor(target, options),
                        makeMetadata(extent.shape, layout, target))
                   .bytes());

  BodyWriter body{context, content, target, options, output, std::vector<LevelEntry>(extent.levels)};
  if (target.isEtc1s) {
    body.writeBasisLz();
  } else {
    for (int level = extent.levels; level-- > 0;) body.writeLevel(level, scheme == Supercompression::Zstd);
  }
  ByteWriter index;
  index.little<GlobalDataEntry>(body.global);
  for (const LevelEntry& entry : body.entries) index.little<LevelEntry>(entry);
  output.writeAt(kLevelIndexOffset - sizeof(GlobalDataEntry), index.bytes());
}

}  // namespace texelkit::ktx2
