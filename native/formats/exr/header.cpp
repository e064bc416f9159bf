#include "formats/exr/header.h"

#include "formats/common/byte_reader.h"

namespace texelkit::exr {
namespace {

constexpr uint32_t kTiledFlag = 0x200;
constexpr uint32_t kLongNamesFlag = 0x400;
constexpr uint32_t kDeepFlag = 0x800;
constexpr uint32_t kMultiPartFlag = 0x1000;

std::vector<Channel> readChannels(ByteReader& reader) {
  std::vector<Channel> channels;
  for (std::string_view name = reader.textUntil(0); !name.empty(); name = reader.textUntil(0)) {
    const auto type = reader.little<uint32_t>();
    const bool linear = reader.take(4)[0] != 0;
    const auto xSampling = reader.little<int32_t>();
    const auto ySampling = reader.little<int32_t>();
    if (type > 2) failDecode("expected a channel's pixel type from 0 to 2, but got ", type);
    if (xSampling < 1 || ySampling < 1) failDecode("a channel has a sampling of ", xSampling, 'x', ySampling);
    channels.push_back({name, static_cast<SampleType>(type), linear, xSampling, ySampling});
  }
  std::stable_sort(channels.begin(), channels.end(),
                   [](const auto& a, const auto& b) { return a.name < b.name; });
  return channels;
}

Tiling readTiling(ByteReader& reader) {
  const int64_t width = reader.little<uint32_t>();
  const int64_t height = reader.little<uint32_t>();
  const int mode = reader.u8();
  if (width < 1 || height < 1) failDecode("the header declares tiles of ", width, 'x', height);
  if ((mode & 15) > 2 || mode >> 4 > 1) failDecode("the header declares the unknown level mode ", mode);
  return {width, height, static_cast<LevelMode>(mode & 15), mode >> 4 == 1};
}

void checkSampling(const Part& part) {
  for (const Channel& channel : part.channels) {
    const bool fits = part.left % channel.xSampling == 0 && part.size.width % channel.xSampling == 0 &&
                      part.top % channel.ySampling == 0 && part.size.height % channel.ySampling == 0;
    if (!fits || (part.tiling && (channel.xSampling > 1 || channel.ySampling > 1))) {
      failDecode("a channel's sampling of ", channel.xSampling, 'x', channel.ySampling, " does not fit the ",
                 part.tiling ? "tiles" : "data window");
    }
  }
}

Part readPart(ByteReader& reader, uint32_t flags) {
  Part part;
  std::optional<std::array<int32_t, 4>> window;
  std::optional<int> compression;
  std::string_view kind;
  for (std::string_view name = reader.textUntil(0); !name.empty(); name = reader.textUntil(0)) {
    const std::string_view type = reader.textUntil(0);
    ByteReader value(reader.pass(reader.little<uint32_t>()));
    if (name == "channels" && type == "chlist") {
      part.channels = readChannels(value);
    } else if (name == "compression" && type == "compression") {
      compression = value.u8();
    } else if (name == "dataWindow" && type == "box2i") {
      window = value.little<std::array<int32_t, 4>>();
    } else if (name == "displayWindow" && type == "box2i" && value.size() >= 16) {
      part.displayWindow = value.little<std::array<int32_t, 4>>();
    } else if (name == "colorInteropID" && type == "string") {
      part.colorInteropId = value.text(value.size());
    } else if (name == "tiles" && type == "tiledesc") {
      part.tiling = readTiling(value);
    } else if (name == "chromaticities" && type == "chromaticities") {
      part.chromaticities = value.little<std::array<float, 8>>();
    } else if (name == "name" && type == "string") {
      part.name = value.text(value.size());
    } else if (name == "type" && type == "string") {
      kind = value.text(value.size());
    } else if (name == "chunkCount" && type == "int") {
      part.declaredChunks = value.little<uint32_t>();
    }
  }
  if (part.channels.empty()) failDecode("the header lists no channels");
  if (!window || !compression) failDecode("the header lacks its ", window ? "compression" : "dataWindow");
  const auto [left, top, right, bottom] = *window;
  part.left = left;
  part.top = top;
  part.size = declaredSize(int64_t{right} - left + 1, int64_t{bottom} - top + 1);

  // In a file of one flat part the flag decides, since tools have left stale attributes behind.
  if (!(flags & kMultiPartFlag)) {
    kind = flags & kDeepFlag ? "deep" : flags & kTiledFlag ? "tiledimage" : "scanlineimage";
  }
  if (kind != "tiledimage") part.tiling.reset();
  if (kind == "tiledimage" && !part.tiling) failDecode("the header of a tiled image lacks its tile size");
  checkSampling(part);

  if (kind.starts_with("deep")) {
    part.unsupported = "deep EXR data";
  } else if (kind != "tiledimage" && kind != "scanlineimage") {
    part.unsupported = "a part that is neither scan lines nor tiles";
  } else if (*compression == 10 || *compression == 11) {
    part.unsupported = "HTJ2K compression";
  } else if (*compression > static_cast<int>(Compression::Dwab)) {
    part.unsupported = concat("compression method ", *compression);
  } else {
    part.compression = static_cast<Compression>(*compression);
  }
  return part;
}

}  // namespace

Headers readHeaders(Bytes file) {
  ByteReader reader(file);
  reader.skip(kMagic.size());
  const auto flags = reader.little<uint32_t>();
  if ((flags & ~(kTiledFlag | kLongNamesFlag | kDeepFlag | kMultiPartFlag)) != 2) {
    failUnsupported("the file version 0x", std::hex, flags);
  }
  Headers headers;
  headers.multiPart = flags & kMultiPartFlag;
  do {
    headers.parts.push_back(readPart(reader, flags));
  } while (headers.multiPart && reader.peek() != 0);
  headers.end = reader.position() + headers.multiPart;
  return headers;
}

bool equalsIgnoringCase(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](char x, char y) { return lower(x) == lower(y); });
}

}  // namespace texelkit::exr
