#include <numeric>

#include "formats/common/compression.h"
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
ByteWriter makeMetadata(Layout layout, const Target& target) {
  ByteWriter writer;
  const auto add = [&](std::string_view key, std::string_view value) {
    writer.little<uint32_t>(static_cast<uint32_t>(key.size() + value.size() + 2));
    writer.text(key).u8(0).text(value).u8(0);
    writer.zeros(paddingTo(writer.size(), 4));
  };
  add("KTXorientation", "rd");
  if (layout == Layout::Lum) add("KTXswizzle", "rrr1");
  if (layout == Layout::LumA) add("KTXswizzle", target.pixels.channels() == 2 ? "rrrg" : "rrra");
  add("KTXwriter", "texelkit");
  return writer;
}

bool wantsZstd(const EncodeOptions& options) {
  if (options.compression == "zstd" && options.supercompression == "none") {
    fail(ErrorCode::InvalidArgument,
         "expected options.supercompression to be \"zstd\" or absent with the compression \"zstd\", but got "
         "\"none\"");
  }
  return options.compression == "zstd" || options.supercompression == "zstd";
}

uint32_t vulkanNumberOf(const Target& target) {
  std::string name = target.name();
  if (target.packing == Packing::Bc1 && !target.pixels.hasAlpha()) name.insert(name.find('_'), "_RGB");
  return vulkanNumber(name);
}

}  // namespace

void encode(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  if (options.compression == "uastc" || options.compression == "etc1s") failBasis("export");
  const bool zstd = wantsZstd(options);
  Target target = chooseTarget(image, options);
  const Layout layout = target.pixels.layout;
  // In a two-channel sRGB format, the GPU would decode alpha like a colour.
  if (layout == Layout::LumA && target.srgb) target.pixels.layout = Layout::RGBA;

  const ByteWriter descriptor = makeDescriptor(target);
  const ByteWriter metadata = makeMetadata(layout, target);
  std::vector<LevelEntry> entries(options.mipLevels.size() + 1);
  const size_t indexBytes = entries.size() * sizeof(LevelEntry);
  ByteWriter writer;
  writer.text(kSignature)
      .little<Header>({
          .vkFormat = vulkanNumberOf(target),
          .typeSize = static_cast<uint32_t>(target.pixels.componentBytes()),
          .width = static_cast<uint32_t>(image.width()),
          .height = static_cast<uint32_t>(image.height()),
          .levels = static_cast<uint32_t>(entries.size()),
          .supercompression = zstd ? Supercompression::Zstd : Supercompression::None,
          .descriptorOffset = static_cast<uint32_t>(kLevelIndexOffset + indexBytes),
          .descriptorBytes = static_cast<uint32_t>(descriptor.size()),
          .metadataOffset = static_cast<uint32_t>(kLevelIndexOffset + indexBytes + descriptor.size()),
          .metadataBytes = static_cast<uint32_t>(metadata.size()),
      });
  writer.zeros(kGlobalDataEntryBytes + indexBytes).append(descriptor.bytes()).append(metadata.bytes());
  output.write(writer.bytes());

  const size_t alignment = zstd ? 1 : std::lcm(texelFormatNamed(target.name()).blockBytes, 4);
  encodeLevels(context, image, options, target, LevelOrder::SmallestFirst, [&](size_t number, Bytes level) {
    output.write(ByteWriter().zeros(paddingTo(output.size(), alignment)).bytes());
    const uint64_t offset = output.size();
    if (zstd) {
      const Buffer packed(zstdBound(level.size()));
      const int zstdLevel = options.effort ? kZstdLevels[*options.effort] : kDefaultZstdLevel;
      output.write(packed.bytes().first(zstdCompress(level, {packed.data(), packed.size()}, zstdLevel)));
    } else {
      output.write(level);
    }
    entries[number] = {offset, output.size() - offset, level.size()};
  });
  output.writeAt(kLevelIndexOffset, {reinterpret_cast<const uint8_t*>(entries.data()), indexBytes});
}

}  // namespace texelkit::ktx2
