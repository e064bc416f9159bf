#include "formats/astc/astc.h"

#include "blocks/astc/profile.h"
#include "formats/common/byte_reader.h"
#include "formats/common/byte_writer.h"
#include "formats/gpu/content.h"

namespace texelkit {
namespace {

constexpr std::string_view kSignature = "\x13\xab\xa1\x5c";
constexpr int kMaxSideOfFile = 0xffffff;
constexpr const char* kDefaultCompression = "astc-4x4";

uint32_t readSide(ByteReader& reader) {
  const uint32_t low = reader.little<uint16_t>();
  return low | uint32_t{reader.u8()} << 16;
}

class AstcFile final : public GpuFile {
 public:
  explicit AstcFile(Bytes file) {
    ByteReader reader(file);
    reader.skip(kSignature.size());
    const auto [across, down, deep] = reader.little<std::array<uint8_t, 3>>();
    if (deep > 1) failUnsupported("3D ASTC");
    const uint32_t width = readSide(reader);
    const uint32_t height = readSide(reader);
    const auto depth = static_cast<int>(std::max(1u, readSide(reader)));
    extent = {depth > 1 ? Shape::Volume : Shape::Flat, declaredSize(width, height), depth};
    blocks_ = reader.passRest();
    // The header does not tell LDR from HDR.
    const std::string stem = concat("ASTC_", int{across}, 'x', int{down});
    format = texelFormatNamed(stem + "_UNORM");
    const uint64_t pageBytes = format.surfaceBytes(extent.size);
    const Bytes present =
        ByteReader(blocks_).take(std::min<uint64_t>(depth, blocks_.size() / pageBytes) * pageBytes);
    if (astc::hasHdrBlocks(format.block, present)) format = texelFormatNamed(stem + "_SFLOAT");
    declared.colorSpace = colorSpaceOf(format);
  }

  Surface surface(Context&, int, int page) override {
    const ByteReader reader(blocks_);
    const uint64_t bytes = format.surfaceBytes(extent.size);
    reader.require(extent.pages, bytes);
    return {format, extent.size, reader.slice(page * bytes, bytes)};
  }

 private:
  Bytes blocks_;
};

std::unique_ptr<GpuFile> open(Bytes file) { return std::make_unique<AstcFile>(file); }

bool detect(Bytes file) { return startsWith(file, kSignature); }

EncodeOptions withCompression(EncodeOptions options) {
  if (!options.compression) options.compression = kDefaultCompression;
  return options;
}

Holding holds(PixelFormat image, const EncodeOptions& options) {
  return holdingOf(widestTarget(image, withCompression(options)));
}

void store(Context& context, GpuContent& content, const EncodeOptions& given, Output& output) {
  const EncodeOptions options = withCompression(given);
  const Target target = content.chooseTarget(context, options);
  const Size size = content.extent().size;
  if (std::max(size.width, size.height) > kMaxSideOfFile) failUnsupported("a side above ", kMaxSideOfFile);
  ByteWriter header;
  header.text(kSignature).u8(target.codec->block.width).u8(target.codec->block.height).u8(1);
  for (const int side : {size.width, size.height, 1}) header.little<uint16_t>(side & 0xffff).u8(side >> 16);
  output.write(header.bytes());
  content.encode(context, target, options, 0, 0, [&](Bytes blocks) { output.write(blocks); });
}

}  // namespace

const Codec& astcCodec() {
  static const Codec* codec = new Codec(readingGpuFiles<open>({.name = "ASTC",
                                                               .extensions = {"astc"},
                                                               .compressions = compressionsOf({"astc"}),
                                                               .detect = detect,
                                                               .encode = storeOneImage<store>,
                                                               .holds = holds,
                                                               .store = store}));
  return *codec;
}

}  // namespace texelkit
